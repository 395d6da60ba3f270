# The accuracy battery. Unlike the other benchmarks it links ffed, to declare gradient systems.
file(GLOB_RECURSE battery_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER battery_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(battery_common STATIC ${battery_sources})
target_include_directories(battery_common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_compile_definitions(battery_common PRIVATE FFED_HAVE_FFTW=$<BOOL:${FFED_HAVE_FFTW}>)
# The runs spend their time in the libraries, and this compiles faster.
target_compile_options(battery_common PRIVATE -O1)
target_link_libraries(battery_common PUBLIC ffed::ffed)

add_executable(battery main.cpp)
target_compile_options(battery PRIVATE -O1)
target_link_libraries(battery PRIVATE battery_common)
