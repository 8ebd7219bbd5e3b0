version: 1
model: hurricane
description: Ultra-wideband over 12 m in a wind tunnel at 90 to 140 mph, dry or in 223.5 mm/h of rain
source: Khawaja, chapter 2
valid:
  {frequency: [3.1 GHz, 5.3 GHz], height: [1.5 m, 1.5 m], range: [11.5 m, 12.5 m],
   source: "Khawaja 2.1, at 12 m", status: published}
renewal: {time: 0.5 s, source: "he gives no rate of change", status: assumed}
# p1 and p2 are in sight, p2 in the stronger gusts, and p3 is behind a building.
# Rates are in 1/ns and times in ns. `nakagami` is the mean of m.
cases:
  p1_dry:
    {loss: -11.7 dB, loss_per_mph: 0.182 dB, loss_deviation: 12.39 dB, nakagami: -2.69 dB,
     count: 5.2, cluster_rate: 0.11, cluster_time: 2.3, ray_rate: 16.32, ray_time: 0.8,
     k_factor: 17.69 dB, source: Khawaja Tables 2.1 to 2.3, status: published}
  p1_rain:
    {loss: -1.9 dB, loss_per_mph: 0.122 dB, loss_deviation: 10.09 dB, nakagami: -2.96 dB,
     count: 4, cluster_rate: 0.06, cluster_time: 2.45, ray_rate: 12.6, ray_time: 0.91,
     k_factor: 14.43 dB, source: Khawaja Tables 2.1 to 2.3, status: published}
  p2_dry:
    {loss: -5.5 dB, loss_per_mph: 0.15 dB, loss_deviation: 13 dB, nakagami: -2.47 dB,
     count: 3.33, cluster_rate: 0.043, cluster_time: 2.38, ray_rate: 9.32, ray_time: 0.82,
     k_factor: 16 dB, source: Khawaja Tables 2.1 to 2.3, status: published}
  p2_rain:
    {loss: 9.73 dB, loss_per_mph: 0.06 dB, loss_deviation: 11.53 dB, nakagami: -3.25 dB,
     count: 3.1, cluster_rate: 0.027, cluster_time: 2.47, ray_rate: 5.61, ray_time: 0.85,
     k_factor: 13.79 dB, source: Khawaja Tables 2.1 to 2.3, status: published}
  p3_dry:
    {loss: 23 dB, loss_per_mph: -0.01 dB, loss_deviation: 18.32 dB, nakagami: -2.55 dB,
     count: 1.67, cluster_rate: 0.017, cluster_time: 1.72, ray_rate: 2.33, ray_time: 0.54,
     source: Khawaja Tables 2.1 to 2.3, status: published}
  p3_rain:
    {loss: 25 dB, loss_per_mph: -0.005 dB, loss_deviation: 16.75 dB, nakagami: -2.92 dB,
     count: 1.67, cluster_rate: 0.017, cluster_time: 1.86, ray_rate: 0.3, ray_time: 0.61,
     source: Khawaja Tables 2.1 to 2.3, status: published}
