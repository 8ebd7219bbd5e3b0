version: 1
model: uwb
description: Ultra-wideband, a drone circling over an open field at 6.1 m/s
source: Khawaja, chapter 4
valid:
  {frequency: [3.1 GHz, 4.8 GHz], height: [10 m, 30 m], range: [17 m, 43 m],
   source: "Khawaja Table 4.1 and 4.2.2", status: published}
surface: {permittivity: 35, conductivity: 0, source: "Khawaja 4.4.6", status: published}
renewal: {length: 2 m, source: "he treats each response as fixed", status: assumed}
path_loss: {receiver_gain: 0.5, source: "Khawaja 4.4.6", status: published}
clusters:  # by receiver (0.1 or 1.5 m up), polarization and distance; rates and decays in 1/ns
  ground_vv_15:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.14, ray_rate: 0.1, ray_decay: 1.87,
     source: Khawaja Table 4.4, status: published}
  ground_vv_30:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.143, ray_rate: 0.082, ray_decay: 1.87,
     source: Khawaja Table 4.4, status: published}
  raised_vv_15:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.2, ray_rate: 0.084, ray_decay: 3.6,
     source: Khawaja Table 4.4, status: published}
  raised_vv_30:
    {count: 1.33, cluster_rate: 0.013, cluster_decay: 0.18, ray_rate: 0.084, ray_decay: 5.2,
     source: Khawaja Table 4.4, status: published}
  ground_vh_15:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.15, ray_rate: 0.14, ray_decay: 1.76,
     source: Khawaja Table 4.4, status: published}
  ground_vh_30:
    {count: 1, cluster_rate: 0.01, cluster_decay: 0.12, ray_rate: 0.11, ray_decay: 2,
     source: Khawaja Table 4.4, status: published}
  raised_vh_15:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.205, ray_rate: 0.16, ray_decay: 2.04,
     source: Khawaja Table 4.4, status: published}
  raised_vh_30:
    {count: 1, cluster_rate: 0.01, cluster_decay: 0.171, ray_rate: 0.16, ray_decay: 1.31,
     source: Khawaja Table 4.4, status: published}
cross_polar_loss:  # dB at heights of 10, 20 and 30 m
  ground_15: [0.6, 0.4, 2]
  ground_30: [5.4, 4.6, 4.3]
  raised_15: [1.8, 0.7, 2.2]
  raised_30: [5.8, 2.5, 4.1]
  source: Khawaja Table 4.5
  status: published
