sites:
  - name: north
    region: coast
    host: video.example
    servers:
      - name: n1
        capacity: 4GB
        url: http://127.0.0.1:39369
      - name: n2
        capacity: 3GB
  - name: south
    region: hills1
    forecast: national
    placement: multi-knapsack
    position:
      x: 0
      y: 0
    range: 500
    servers:
      - name: s1
        capacity: 5GB
      - name: s2
        capacity: 2GB
  - name: kiosk
    reactive: lru
    servers:
      - name: k1
        capacity: 2GB
tenants:
  - name: films
    slices: 9
  - name: sport
    slices: 8
slice_size: 1GB
