"""Energy-diminishing time integration of gradient systems, on petsc4py.

Importing this package registers the TS type "ffed". Model and evolve() solve a phase-field model that is
written in SymPy. The other functions are the C API on petsc4py's objects: TSFFEDSetStages is set_stages.
"""

from ._installation import BUILD as _BUILD
from ._ranks import collective
from .choices import DenseOutput, Form, Laplacian, LinearModel, Method, Space, Wall
from .energy import (
    compute_energy, get_dissipation, get_energy_guard, get_energy_guard_count, get_energy_scale,
    get_monitor_energy, get_test_gradient, set_energy, set_energy_guard, set_energy_scale, set_monitor_energy,
    set_test_gradient,
)
from .evolution import IntegrationError, Run, evolve
from .grids import Box, Field, create_symbol_matrix, set_phase_field_system
from .model import Model
from .settings import (
    get_basis, get_degree, get_dense_output, get_fft_active, get_form, get_frequency, get_linear_model,
    get_method, get_mfn, get_nodes, get_quadrature_points, get_rate, get_shift, get_snes, get_space,
    get_stages, get_use_fft, set_basis, set_degree, set_dense_output, set_form, set_frequency,
    set_linear_model, set_method, set_nodes, set_quadrature_points, set_rate, set_shift, set_space,
    set_stages, set_use_fft,
)
from .systems import (
    set_block_gradient_system, set_forcing, set_gradient_system, set_hessian, set_mass_matrix, set_metric,
    set_mobility, set_mobility_function, set_pointwise_gradient_system,
)

__version__ = _BUILD["version"]
__all__ = [
    "Box", "DenseOutput", "Field", "Form", "IntegrationError", "Laplacian", "LinearModel", "Method", "Model",
    "Run", "Space", "Wall", "collective", "compute_energy", "create_symbol_matrix", "evolve", "get_basis",
    "get_degree", "get_dense_output", "get_dissipation", "get_energy_guard", "get_energy_guard_count",
    "get_energy_scale", "get_fft_active", "get_form", "get_frequency", "get_linear_model", "get_method",
    "get_mfn", "get_monitor_energy", "get_nodes", "get_quadrature_points", "get_rate", "get_shift",
    "get_snes", "get_space", "get_stages", "get_test_gradient", "get_use_fft", "set_basis",
    "set_block_gradient_system", "set_degree", "set_dense_output", "set_energy", "set_energy_guard",
    "set_energy_scale", "set_forcing", "set_form", "set_frequency", "set_gradient_system", "set_hessian",
    "set_linear_model", "set_mass_matrix", "set_method", "set_metric", "set_mobility",
    "set_mobility_function", "set_monitor_energy", "set_nodes", "set_phase_field_system",
    "set_pointwise_gradient_system", "set_quadrature_points", "set_rate", "set_shift", "set_space",
    "set_stages", "set_test_gradient", "set_use_fft",
]
