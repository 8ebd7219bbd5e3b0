version: 1
model: uwb
description: Ultra-wideband, a drone hovering behind a tree
source: Khawaja, chapter 4
valid:
  {frequency: [3.1 GHz, 4.8 GHz], height: [10 m, 30 m], range: [17 m, 43 m],
   source: "Khawaja Table 4.1 and 4.2.2", status: published}
surface: {permittivity: 35, conductivity: 0, source: "Khawaja 4.4.6", status: published}
renewal: {length: 2 m, source: "he treats each response as fixed", status: assumed}
path_loss:
  obstruction: 20 dB
  k_factor: 2 dB
  source: He tabulates no loss. In 4.4.6 the tree blocks a ray about 20 dB above all others. His
    K is in a figure only (4.3.6), so this is the least that his survey has through trees (3.3.3).
  status: assumed
clusters:  # by receiver (0.1 or 1.5 m up), polarization and distance; rates and decays in 1/ns
  ground_vv_15:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.212, ray_rate: 0.14, ray_decay: 1.3,
     source: Khawaja Table 4.3, status: published}
  ground_vv_30:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.21, ray_rate: 0.175, ray_decay: 1.11,
     source: Khawaja Table 4.3, status: published}
  raised_vv_15:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.24, ray_rate: 0.27, ray_decay: 0.985,
     source: Khawaja Table 4.3, status: published}
  raised_vv_30:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.23, ray_rate: 0.21, ray_decay: 1.34,
     source: Khawaja Table 4.3, status: published}
  ground_vh_15:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.214, ray_rate: 0.34, ray_decay: 0.77,
     source: Khawaja Table 4.3, status: published}
  ground_vh_30:
    {count: 1.33, cluster_rate: 0.013, cluster_decay: 0.16, ray_rate: 0.34, ray_decay: 0.811,
     source: Khawaja Table 4.3, status: published}
  raised_vh_15:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.198, ray_rate: 0.3, ray_decay: 1.4,
     source: Khawaja Table 4.3, status: published}
  raised_vh_30:
    {count: 1.33, cluster_rate: 0.013, cluster_decay: 0.2, ray_rate: 0.34, ray_decay: 0.74,
     source: Khawaja Table 4.3, status: published}
