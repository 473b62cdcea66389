# Finds what the build needs from outside. OpenMP is optional: without it there is one thread.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
if(SPELAGENT_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
