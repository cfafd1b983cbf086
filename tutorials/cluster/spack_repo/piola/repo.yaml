repo:
  namespace: piola
  api: v2.0
