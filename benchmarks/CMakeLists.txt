# None of these programs is installed. The hosts load ffed with -dll_append, as unmodified programs do.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native FFED_HAVE_MARCH_NATIVE)
option(FFED_BENCHMARK_NATIVE "Compile the peers for this processor" ${FFED_HAVE_MARCH_NATIVE})

add_library(benchmark_common STATIC common/problem.cpp common/report.cpp common/ripening.cpp common/solve.cpp)
target_include_directories(benchmark_common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(benchmark_common PUBLIC $<$<BOOL:${FFED_BENCHMARK_NATIVE}>:-march=native>)
target_link_libraries(benchmark_common PUBLIC ffed::petsc)

add_executable(plain_host plain_host/main.cpp plain_host/discretisation.cpp)
target_link_libraries(plain_host PRIVATE benchmark_common)

add_executable(grid_host grid_host/main.cpp grid_host/model.cpp grid_host/grid.cpp grid_host/multigrid.cpp)
target_link_libraries(grid_host PRIVATE benchmark_common)

add_executable(element_host element_host/main.cpp element_host/weak_form.cpp)
target_link_libraries(element_host PRIVATE benchmark_common)

add_executable(ripening_host ripening_host/main.cpp ripening_host/equations.cpp)
target_link_libraries(ripening_host PRIVATE benchmark_common)

if(FFED_HAVE_FFTW)
  add_executable(fft_peers fft_peers/main.cpp fft_peers/fourier_model.cpp fft_peers/arkimex.cpp
                           fft_peers/etdrk4.cpp fft_peers/fields.cpp)
  target_compile_options(fft_peers PRIVATE -fopenmp-simd)
  target_link_libraries(fft_peers PRIVATE benchmark_common ffed::fftw)
endif()
add_subdirectory(battery)
