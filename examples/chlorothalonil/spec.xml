<?xml version="1.0" encoding="UTF-8"?>
<!-- Meda fulgida, in the cyprinid model of Accolla et al. 2022, Modeling pesticide effects on multiple threatened -->
<!-- and endangered Cyprinid fish species. Its DEB parameters are from Add-my-Pet (Kooijman and Augustine 2020). -->
<species name="Meda fulgida" model="abj">
  <deb>
    <z>0.77829</z>                               <!-- Zoom factor: p_Am = z * p_M / kap; give this or p_Am -->
    <F_m unit="L/d/cm^2">6.5</F_m>               <!-- Searching rate; recorded only, as K_s sets feeding -->
    <kap_X>0.8</kap_X>                           <!-- Share of eaten energy that is assimilated -->
    <v unit="cm/d">0.02254</v>                   <!-- Energy conductance -->
    <kap>0.86937</kap>                           <!-- Share of mobilised reserve that goes to the soma -->
    <kap_R>0.95</kap_R>                          <!-- Share of the buffer that ends up in eggs -->
    <p_M unit="J/d/cm^3">183.867</p_M>           <!-- Somatic maintenance by volume -->
    <k_J unit="1/d">0.002</k_J>                  <!-- Maturity maintenance rate -->
    <E_G unit="J/cm^3">5228.09</E_G>             <!-- Cost of structure -->
    <E_Hb unit="J">0.625</E_Hb>                  <!-- Maturity at birth -->
    <E_Hj unit="J">3.51</E_Hj>                   <!-- Maturity at metamorphosis; abj needs it -->
    <E_Hp unit="J">515</E_Hp>                    <!-- Maturity at puberty -->
    <del_M>0.14483</del_M>                       <!-- Shape coefficient: structural over physical length -->
    <d_E unit="g/cm^3">0.2</d_E>                 <!-- Density of reserve. With it, the tables have biomass -->
    <mu_E unit="J/mol">550000</mu_E>             <!-- Chemical potential of reserve -->
    <w_E unit="g/mol">23.9</w_E>                 <!-- Molar mass of reserve -->
  </deb>
  <temperature>
    <T_ref unit="K">293.15</T_ref>               <!-- Temperature at which the rates are given -->
    <T_A unit="K">8000</T_A>                     <!-- Arrhenius temperature -->
  </temperature>
  <life_cycle>
    <starvation>divert</starvation>              <!-- What happens when reserve cannot pay for maintenance: shrink, no_shrink, divert -->
    <sigma_p_Am>0.1</sigma_p_Am>                 <!-- SD of the logarithm of an individual's p_Am -->
    <female_fraction>1</female_fraction>         <!-- Share of individuals that lay eggs -->
  </life_cycle>
  <reproduction>
    <spawning_start>90</spawning_start>          <!-- First day of the year with spawning. Unset: eggs are laid daily -->
    <spawning_end>180</spawning_end>             <!-- Last day of the year with spawning -->
    <egg_reserve>mother</egg_reserve>            <!-- Reserve density at birth: full, or that of the mother: full, mother -->
  </reproduction>
  <mortality>
    <egg_survival>0.1</egg_survival>             <!-- Share of eggs that survive being laid -->
    <ricker_gamma unit="m^2/g/d">0.25</ricker_gamma> <!-- Daily hazard of an egg per adult biomass; needs d_E -->
    <juvenile_mortality unit="1/d">0.006</juvenile_mortality> <!-- Daily chance of death from hatching to puberty -->
    <adult_mortality unit="1/d">0.005</adult_mortality> <!-- Daily chance of death after puberty, while feeding -->
    <max_age unit="d">1460</max_age>             <!-- Age since hatching at which all die -->
  </mortality>
  <start_population>
    <start_stage>egg</start_stage>               <!-- Whether the founders have hatched, or are newly laid eggs: larva, egg -->
  </start_population>
</species>
