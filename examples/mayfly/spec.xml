<?xml version="1.0" encoding="UTF-8"?>
<!-- Cloeon dipterum. DEB parameters: Add-my-Pet entry by Bas Kooijman, Starrlight Augustine, Kim Rakel, Dino Liesy and Andre Gergs, version of 2020-10-02. -->
<species name="Cloeon dipterum" model="hep">
  <deb>
    <z>0.066224</z>                              <!-- Zoom factor: p_Am = z * p_M / kap; give this or p_Am -->
    <v unit="cm/d">0.0029903</v>                 <!-- Energy conductance -->
    <kap>0.5975</kap>                            <!-- Share of mobilised reserve that goes to the soma -->
    <kap_R>0.95</kap_R>                          <!-- Share of the buffer that ends up in eggs -->
    <p_M unit="J/d/cm^3">808.99</p_M>            <!-- Somatic maintenance by volume -->
    <k_J unit="1/d">0.002</k_J>                  <!-- Maturity maintenance rate -->
    <E_G unit="J/cm^3">4469.7</E_G>              <!-- Cost of structure -->
    <E_Hb unit="J">0.001933</E_Hb>               <!-- Maturity at birth -->
    <E_Hp unit="J">0.1872</E_Hp>                 <!-- Maturity at puberty -->
    <E_Rj unit="J/cm^3">8382.7</E_Rj>            <!-- Buffer per volume that ends the larval stage -->
    <del_M>0.11622</del_M>                       <!-- Shape coefficient: structural over physical length -->
  </deb>
  <temperature>
    <T_A unit="K">6946</T_A>                     <!-- Arrhenius temperature -->
    <T_L unit="K">285.4</T_L>                    <!-- Lower boundary of the tolerated range -->
    <T_AL unit="K">41390</T_AL>                  <!-- Arrhenius temperature of the lower boundary -->
  </temperature>
  <life_cycle>
    <sigma_p_Am>0.1</sigma_p_Am>                 <!-- SD of the logarithm of an individual's p_Am -->
  </life_cycle>
</species>
