"""PETSc's own tutorials that serve as hosts, and the built-in integrator that checks each."""
from collections import namedtuple

Host = namedtuple("Host", "sources ranks reference arguments")

COMMON = "-nox -ts_exact_final_time matchstep -ts_max_steps 1000000"

NEWTON = ("-ts_max_snes_failures -1 -ts_max_reject -1 -ksp_type preonly -pc_type lu "
          "-snes_rtol 1e-12 -snes_atol 1e-13 -snes_stol 1e-12")
RK = "-ts_type rk -ts_rk_type 5dp -ts_rtol 1e-12 -ts_atol 1e-12 -ts_max_reject -1"
BDF = "-ts_type bdf -ts_bdf_order 5 -ts_rtol 1e-12 -ts_atol 1e-12 " + NEWTON
BDF4 = ("-ts_type bdf -ts_bdf_order 4 -ts_rtol 1e-10 -ts_atol 1e-10 -ts_max_snes_failures -1 "
        "-ts_max_reject -1 -snes_rtol 1e-10 -pc_type lu -pc_factor_shift_type nonzero")
ARKIMEX = "-ts_type arkimex -ts_arkimex_type 4 -ts_rtol 1e-11 -ts_atol 1e-11 " + NEWTON
DIRK = ARKIMEX + " -ts_arkimex_fully_implicit"
DIRK_LOOSE = DIRK + " -ts_rtol 1e-10 -ts_atol 1e-10"

HOSTS = {
    "allen_cahn": Host(
        ["eimex/allen_cahn.c"], 1, ARKIMEX,
        "-ts_max_time 22 -ts_dt 0.01",
    ),
    "heat": Host(
        ["phasefield/heat.c"], 1, RK,
        "-square_initial -da_refine 4 -ts_max_time 0.01 -ts_dt 1e-6",
    ),
    "heat_allen_cahn": Host(
        ["phasefield/heat.c"], 2, RK,
        "-square_initial -allen-cahn -kappa 0.001 -da_refine 4 -ts_max_time 2 -ts_dt 1e-3",
    ),
    "biharmonic2_cahn_hilliard": Host(
        ["phasefield/biharmonic2.c"], 1, DIRK_LOOSE,
        "-da_refine 3 -cahn-hillard -kappa 1e-3 -ts_max_time 0.01 -ts_dt 1e-7",
    ),
    "ex2_nonautonomous": Host(
        ["ex2.c"], 1, RK,
        "-ts_max_time 1 -ts_dt 1e-3",
    ),
    "ex3_ifunction": Host(
        ["ex3.c"], 1, DIRK,
        "-use_ifunc -dttol 0 -ts_max_time 0.02 -ts_dt 1e-4",
    ),
    "ex4_linear": Host(
        ["ex4.c"], 2, RK,
        "-ts_max_time 0.02 -ts_dt 1e-4",
    ),
    "ex15_dirichlet": Host(
        ["ex15.c"], 1, DIRK,
        "-da_grid_x 16 -da_grid_y 16 -boundary 0 -ts_max_time 0.02 -ts_dt 1e-4",
    ),
    "ex45_fem_heat": Host(
        ["ex45.c"], 1, BDF,
        "-sol_type quadratic_trig -dm_plex_simplex 0 -dm_plex_box_faces 6,6 -temp_petscspace_degree 1 "
        "-ts_max_time 0.5 -ts_dt 1e-3",
    ),
    "adr_ex5_gray_scott": Host(
        ["advection-diffusion-reaction/ex5.c", "advection-diffusion-reaction/reaction_diffusion.c"], 2, RK,
        "-da_grid_x 24 -da_grid_y 24 -ts_max_time 50 -ts_dt 0.1",
    ),
    "ex40_events": Host(
        ["ex40.c"], 1, RK,
        "-rhs-form -ts_max_time 10 -ts_event_tol 1e-10 -ts_dt 0.1",
    ),
    "ex8_oregonator": Host(
        ["ex8.c"], 1, BDF4,
        "-problem_type orego -ts_max_time 30",
    ),
    "ex17_neumann_rows": Host(
        ["ex17.c"], 1, BDF4,
        "-da_grid_x 40 -ts_max_time 0.05 -ts_dt 1e-5 -jac_type fd_coloring -boundary 1",
    ),
    "ex19_van_der_pol_dae": Host(
        ["ex19.c"], 1, BDF4,
        "",
    ),
    "ex22_advection_reaction": Host(
        ["ex22.c"], 1, BDF4,
        "-da_grid_x 50 -ts_max_time 0.5 -ts_dt 1e-5",
    ),
    "ex36_transistor": Host(
        ["ex36.c"], 1, BDF4 + " -ts_rtol 1e-8 -ts_atol 1e-8 -ts_adapt_dt_min 1e-9",
        "-ts_max_time 0.01",
    ),
    "ex41_events_on_one_rank": Host(
        ["ex41.c"], 2, RK,
        "-rhs-form -ts_max_time 5 -ts_event_tol 1e-10",
    ),
    "ex9_limiter": Host(
        ["ex9.c"], 1, RK,
        "-da_grid_x 50 -initial 1 -xmin -2 -xmax 5 -limit mc -ts_max_time 0.2",
    ),
}

# In PETSc 3.25 the fully implicit ARKIMEX stalls on the first, and trips a debug check in the second.
REFERENCES_FROM_3_25 = {
    "biharmonic2_cahn_hilliard": BDF4 + " -ts_adapt_dt_min 1e-10",
    "ex15_dirichlet": BDF4,
}
