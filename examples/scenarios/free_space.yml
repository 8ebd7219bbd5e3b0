# A flight log, flown past a station on the shore.
version: 1
frequency: 968 MHz
environment: free_space
ground: {latitude: 34.177, longitude: -119.235, elevation: 0, height: 20}
flight:
  track: ../tracks/coast.gpx
