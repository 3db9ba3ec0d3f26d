format: 1
kind: led
name: fitted-led
description: Lumen and colour from lm80.csv (simulated)
values:
  lumen.C:
    value: 7.583201319652419
    unit: h^-β A^-n
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    doubt: [2.8842076218944066, 19.937865019789303]
  lumen.B_K:
    value: -4195.922048548195
    unit: K
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [-15000.0, 0.0]
    doubt: [-4524.382706605806, -3867.461390490583]
  lumen.n:
    value: 1.562948678022326
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 5.0]
    doubt: [1.4083156648101318, 1.7175816912345203]
  lumen.beta:
    value: 0.8008297086363987
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.2, 2.5]
    doubt: [0.7797348994319445, 0.8219245178408529]
  lumen.sigma_ln_C:
    value: 0.20151846065695606
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.5]
    doubt: [0.1566830249639487, 0.2463538963499634]
  lumen.sigma_beta:
    value: 0.057548226663704766
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 0.5]
    doubt: [0.04156123965228087, 0.07353521367512866]
  lumen.reference_h:
    value: 6000.0
    unit: h
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [100.0, 50000.0]
  lumen.correlation:
    value: -0.31698605559817916
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [-1.0, 1.0]
  colour.shift:
    value: 0.0018350557662950913
    unit: Δu′v′
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 0.05]
    doubt: [0.0017526521982631433, 0.001921333661493105]
  colour.exponent:
    value: 0.5946602083429249
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.2, 2.5]
    doubt: [0.5882064526648318, 0.6011139640210179]
  colour.activation_eV:
    value: 0.43984250482767123
    unit: eV
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.5]
    doubt: [0.3994118559015088, 0.48027315375383367]
  colour.sigma_ln:
    value: 0.17152636939416183
    unit: '1'
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [0.0, 1.0]
    doubt: [0.13883125169843108, 0.20422148708989257]
  colour.reference_h:
    value: 6000.0
    unit: h
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [100.0, 200000.0]
  colour.reference_C: {value: 81.67, unit: °C, origin: measured, source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'}
  colour.direction_deg:
    value: 68.71527838520592
    unit: °
    origin: measured
    source: 'Fitted to lm80.csv (simulated): mixed effects, by maximum likelihood on the readings'
    range: [-360.0, 360.0]
tested:
  duration_h: 10000.0
  case_temp_C: [55.0, 105.0]
  current_A: [0.5, 1.0]
covariance:
  names: [ln:lumen.C, lumen.B_K, lumen.n, lumen.beta, lumen.sigma_ln_C, lumen.sigma_beta, ln:colour.shift, colour.exponent, colour.activation_eV, colour.sigma_ln]
  matrix:
  - [0.23304517097924035, -77.21638485036416, 0.004746875472811252, -0.001432993722764155, 0.0011355285995268145, 1.207345867015364e-05, 0.0, 0.0, 0.0, 0.0]
  - [-77.21638485036416, 26905.226346852225, -0.816793475353393, 0.131258955992986, -0.4145713998152541, -0.020736823944413663, 0.0, 0.0, 0.0, 0.0]
  - [0.004746875472811252, -0.816793475353393, 0.005963131274658323, -5.425449275138106e-05, 9.075669928988978e-05, -5.4387246114601925e-08, 0.0, 0.0, 0.0, 0.0]
  - [-0.001432993722764155, 0.131258955992986, -5.425449275138106e-05, 0.0001109739733907918, 2.2053321520387027e-06, 4.94664132885005e-06, 0.0, 0.0, 0.0, 0.0]
  - [0.0011355285995268145, -0.4145713998152541, 9.075669928988978e-05, 2.2053321520387027e-06, 0.0005013173341531786, 2.0335545387413156e-05, 0.0, 0.0, 0.0, 0.0]
  - [1.207345867015364e-05, -0.020736823944413663, -5.4387246114601925e-08, 4.94664132885005e-06, 2.0335545387413156e-05, 6.373869640585919e-05, 0.0, 0.0, 0.0, 0.0]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0005268234095055716, -6.40289431077383e-06, 1.9107185003697165e-05, -3.3422264688621565e-06]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -6.40289431077383e-06, 1.0394879881162925e-05, -7.642221511914428e-06, -2.3510852114910002e-08]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.9107185003697165e-05, -7.642221511914428e-06, 0.00040795838025365814, -1.9979385336072043e-07]
  - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -3.3422264688621565e-06, -2.3510852114910002e-08, -1.9979385336072043e-07, 0.00026678428576656297]
