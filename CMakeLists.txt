cmake_minimum_required(VERSION 3.20)
project(spelagent LANGUAGES CXX)

option(SPELAGENT_OPENMP "Use OpenMP threads where the compiler has them" ON)
option(SPELAGENT_WERROR "Treat warnings as errors" OFF)
option(SPELAGENT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
include(extern/dependencies.cmake)

# Every folder under cpp/models that has an engine.cpp is a model.
file(GLOB model_engines CONFIGURE_DEPENDS cpp/models/*/engine.cpp)
set(model_list "")
foreach(engine IN LISTS model_engines)
  cmake_path(GET engine PARENT_PATH folder)
  cmake_path(GET folder FILENAME model)
  string(APPEND model_list " X(${model})")
endforeach()
file(CONFIGURE OUTPUT generated/model_list.hpp
     CONTENT "#pragma once\n#define SPELAGENT_FOR_EACH_MODEL(X)${model_list}\n")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_include_directories(_core PRIVATE cpp "${CMAKE_CURRENT_BINARY_DIR}/generated")

# Compiling each folder as one unit halves a whole build, but slows the rebuilding of one file.
if(SPELAGENT_SANITIZE OR SKBUILD_STATE STREQUAL "wheel")
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endif()

if(MSVC)
  target_compile_options(_core PRIVATE /W3 /fp:precise /utf-8 /bigobj)
else()
  # No fused multiply-add, so that every instruction set rounds alike. The two -fno flags change
  # no value: they let loops with sqrt and conditions be vectorised.
  target_compile_options(_core PRIVATE
    -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd
    -Wall -Wextra -Wpedantic $<$<BOOL:${SPELAGENT_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # These passes turn selects back into branches, and short vector loops into slow memsets.
    target_compile_options(_core PRIVATE
      -fno-thread-jumps -fno-split-paths -fno-tree-loop-distribute-patterns)
    # These interleave the long chains of a vector loop, which x86 builds do not do by default.
    target_compile_options(_core PRIVATE -fschedule-insns -fsched-pressure)
  else()
    # Vector loops join conditions with & and | on purpose: && and || would branch.
    target_compile_options(_core PRIVATE
      -Wno-bitwise-instead-of-logical -Wno-bitwise-conditional-parentheses)
  endif()
endif()
if(MINGW)
  include(extern/mingw.cmake)
elseif(OpenMP_CXX_FOUND)
  target_link_libraries(_core PRIVATE OpenMP::OpenMP_CXX)
endif()
if(SPELAGENT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(_core PRIVATE ${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE ${sanitizers})
endif()

install(TARGETS _core LIBRARY DESTINATION spelagent)
