repo:
  namespace: piola
