cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)

if(FFED_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(ffed GIT_REPOSITORY ${FFED_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(ffed)
else()
  find_package(ffed 0.1 REQUIRED)
endif()

add_executable(consumer consumer.c)
target_link_libraries(consumer PRIVATE ffed::ffed)

# The Fortran target brings the C API too, for programs in both languages.
if(TARGET ffed::fortran)
  add_executable(through_fortran consumer.c)
  target_link_libraries(through_fortran PRIVATE ffed::fortran)
endif()
