<!-- Chironomus riparius. DEB parameters: Koch et al. 2024, Ecotoxicology and Environmental Safety 277, 116355. -->
<xml xmlns:s='uuid:BDC6E3F0-6DA3-11d1-A2A3-00AA00C14882'
	xmlns:dt='uuid:C2F41010-65B3-11d1-A29F-00AA00C14882'
	xmlns:rs='urn:schemas-microsoft-com:rowset'
	xmlns:z='#RowsetSchema'>
<s:Schema id='RowsetSchema'>
	<s:ElementType name='row' content='eltOnly'>
		<s:AttributeType name='species' rs:number='1'><s:datatype dt:type='string'/></s:AttributeType>
		<s:AttributeType name='model' rs:number='2'><s:datatype dt:type='string'/></s:AttributeType>
		<s:AttributeType name='z_f' rs:number='3'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='p_Am' rs:number='4'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='F_m' rs:number='5'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='kap_X' rs:number='6'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='v' rs:number='7'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='kap' rs:number='8'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='kap_R' rs:number='9'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='p_M' rs:number='10'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='k_J' rs:number='11'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_G' rs:number='12'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_Hb' rs:number='13'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_Hj' rs:number='14'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_Hp' rs:number='15'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_He' rs:number='16'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='E_Rj' rs:number='17'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='del_M' rs:number='18'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='T_A' rs:number='19'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='T_L' rs:number='20'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='T_AL' rs:number='21'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='T_H' rs:number='22'><s:datatype dt:type='float'/></s:AttributeType>
		<s:AttributeType name='T_AH' rs:number='23'><s:datatype dt:type='float'/></s:AttributeType>
		<s:extends type='rs:rowbase'/>
	</s:ElementType>
</s:Schema>
<rs:data>
	<z:row species='Chironomus riparius' model='hax' z_f='0.093978' p_Am='816.2' F_m='6.5' kap_X='0.8' v='0.0154'
		kap='0.4' kap_R='0.95' p_M='3474' k_J='2E-3' E_G='4400' E_Hb='5.31E-3' E_Hj='1.74E-2' E_Hp='1.74E-2'
		E_He='3.79E-3' E_Rj='195.08' del_M='4.925E-2' T_A='7377' T_L='273.15' T_AL='0' T_H='293.6' T_AH='5949'/>
</rs:data>
</xml>
