"""Small cases for the tests of what a run writes."""

from support.program import ROOT

TRACES = ["facet", "continuous"]


def mesh(name):
    return f"-mesh '{ROOT / 'tests' / 'output' / 'meshes' / name}.geo'"


# A channel of 2 by 1.
DUCT = f"{mesh('duct')} -mesh_size_factor 1.5 -fluid_density 1 -fluid_viscosity 0.1"
# Plug flow of rate 1 through it, whatever the pressure.
PLUG = f"{DUCT} -order 1 -bc_slip top,bottom -initial_velocity 1,0 -bc_velocity_left 1,0 -flux_r right"
