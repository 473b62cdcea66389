# What the engine needs from MinGW, the GCC (or clang) for Windows.

# The compiler's own libraries go inside the module, so that it needs no DLL but Python's and
# Windows' own. The flag finds the static OpenMP library, where CMake's target would name the DLL.
target_link_options(_core PRIVATE -static -s)
if(OpenMP_CXX_FOUND)
  target_compile_options(_core PRIVATE -fopenmp)
  target_link_options(_core PRIVATE -fopenmp)
endif()

# GCC's bug 54412: Windows aligns the stack to 16 bytes, yet GCC keeps AVX values there with moves
# that crash unless they have 32 or 64. The assembler (binutils 2.38 or later) can write every such
# move in its unaligned form, which is as fast. An older one stops the build at this flag.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(_core PRIVATE -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
endif()

# The licences of those libraries ask that their notices go with them.
if(SPELAGENT_RUNTIME_NOTICES)
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/MINGW-RUNTIME.txt" "")
  foreach(notice IN LISTS SPELAGENT_RUNTIME_NOTICES)
    file(READ "${notice}" text)
    file(APPEND "${CMAKE_CURRENT_BINARY_DIR}/MINGW-RUNTIME.txt" "${text}")
  endforeach()
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/MINGW-RUNTIME.txt"
          DESTINATION "${SKBUILD_METADATA_DIR}/licenses")
endif()
