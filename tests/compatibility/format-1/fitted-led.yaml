format: 1
kind: led
name: fitted-led
description: Lumen and colour from lm80.csv
values:
  lumen.C:
    value: 7.581883611338358
    unit: h^-β A^-n
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    doubt: [2.8837033344617256, 19.93442196667965]
  lumen.B_K:
    value: -4195.845132391199
    unit: K
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [-15000.0, 0.0]
    doubt: [-4524.3022361714975, -3867.3880286108997]
  lumen.n:
    value: 1.5629248982656834
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 5.0]
    doubt: [1.4082939987225158, 1.717555797808851]
  lumen.beta:
    value: 0.8008254305320176
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.2, 2.5]
    doubt: [0.7797285464602909, 0.8219223146037443]
  lumen.sigma_ln_C:
    value: 0.20152176370632938
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.5]
    doubt: [0.15668546733997168, 0.24635806007268707]
  lumen.sigma_beta:
    value: 0.057555426660689316
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 0.5]
    doubt: [0.04156430371002869, 0.07354654961134993]
  lumen.reference_h:
    value: 6000.0
    unit: h
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [100.0, 50000.0]
  lumen.correlation:
    value: -0.31710757672129497
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [-1.0, 1.0]
  colour.shift:
    value: 0.0018349795557259017
    unit: Δu′v′
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 0.05]
    doubt: [0.00175256885585501, 0.0019212654376933606]
  colour.exponent:
    value: 0.5946703518487366
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.2, 2.5]
    doubt: [0.5882175336261748, 0.6011231700712985]
  colour.activation_eV:
    value: 0.4397528810803937
    unit: eV
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.5]
    doubt: [0.39931847227539197, 0.4801872898853954]
  colour.sigma_ln:
    value: 0.17155025024902554
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.0]
    doubt: [0.13884484764991212, 0.20425565284813896]
  colour.reference_h:
    value: 6000.0
    unit: h
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [100.0, 200000.0]
  colour.reference_C: {value: 81.67, unit: °C, origin: measured, source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'}
  colour.direction_deg:
    value: 68.71527838520592
    unit: °
    origin: measured
    source: 'Fitted to lm80.csv: mixed effects, by maximum likelihood on the readings'
    range: [-360.0, 360.0]
tested:
  duration_h: 10000.0
  case_temp_C: [55.0, 105.0]
  current_A: [0.5, 1.0]
covariance:
  names: [ln:lumen.C, lumen.B_K, lumen.n, lumen.beta, lumen.sigma_ln_C, lumen.sigma_beta, ln:colour.shift, colour.exponent, colour.activation_eV, colour.sigma_ln]
  matrix:
  - [0.23304569063845454, -77.21522495263561, 0.004746782568754002, -0.00143337442367325, 0.0011345706616332888, 1.2123815545332864e-05, 0.0, 0.0, 0.0, 0.0]
  - [-77.21522495263561, 26904.644066351677, -0.8167311921112868, 0.131310856910459, -0.41423492439518034, -0.020738354262629682, 0.0, 0.0, 0.0, 0.0]
  - [0.004746782568754002, -0.8167311921112868, 0.005962968256432496, -5.427033126410051e-05, 9.063981890698279e-05, -6.380418991116294e-08, 0.0, 0.0, 0.0, 0.0]
  - [-0.00143337442367325, 0.131310856910459, -5.427033126410051e-05, 0.0001109958050733792, 2.209093587433334e-06, 4.941780867450435e-06, 0.0, 0.0, 0.0, 0.0]
  - [0.0011345706616332888, -0.41423492439518034, 9.063981890698279e-05, 2.209093587433334e-06, 0.0005013365811886637, 2.0355147600622904e-05, 0.0, 0.0, 0.0, 0.0]
  - [1.2123815545332864e-05, -0.020738354262629682, -6.380418991116294e-08, 4.941780867450435e-06, 2.0355147600622904e-05, 6.377167991616186e-05, 0.0, 0.0, 0.0, 0.0]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0005269615218925324, -6.400235968395473e-06, 1.91154056666933e-05, -3.454126793786563e-06]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -6.400235968395473e-06, 1.0391860234811718e-05, -7.63467118413552e-06, -2.5538894465891286e-08]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.91154056666933e-05, -7.63467118413552e-06, 0.00040803426057929435, -4.4115724889331735e-07]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -3.454126793786563e-06, -2.5538894465891286e-08, -4.4115724889331735e-07, 0.0002669521568349727]
