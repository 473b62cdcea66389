# Finds what the build needs from outside. OpenMP is optional: without it there is one thread.
if(CMAKE_CROSSCOMPILING AND PYBIND11_USE_CROSSCOMPILING)
  # The other platform's Python cannot be run, so only its headers and library are looked for.
  find_package(Python 3.11 REQUIRED COMPONENTS Development.Module)
else()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
if(SPELAGENT_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
