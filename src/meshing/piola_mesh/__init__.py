"""Turns the meshes and surfaces of other programs into Gmsh files for Piola."""
