cmake_minimum_required(VERSION 3.18...3.31)
project(nashfast LANGUAGES CXX)

option(NASHFAST_OPENMP "Follow OpenMP's limit on threads, which threadpoolctl sets" ON)
option(NASHFAST_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
# Faster from nothing, as pip builds, and slower after an edit.
string(COMPARE NOTEQUAL "${SKBUILD}" "" pip_is_building)
option(NASHFAST_BATCH "Compile the bindings as one file, and precompile headers" ${pip_is_building})

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation could move AVX2 code into functions that every CPU runs.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(MSVC)
  add_compile_options(/utf-8 /bigobj /permissive- /Zc:lambda)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN)
else()
  add_compile_options(-Wall -Wextra -Wno-sign-compare -fno-math-errno -ffp-contract=off)
endif()
if(NASHFAST_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  add_compile_options(-Og -g1 ${sanitizers} -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS csrc/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS csrc/bindings/*.cpp)
list(REMOVE_ITEM kernel_sources ${binding_sources})
list(FILTER kernel_sources EXCLUDE REGEX "/core/parallel.cpp$")

# The kernels are a target of their own, so that no Python header is on their path.
add_library(kernels OBJECT ${kernel_sources})
target_include_directories(kernels PUBLIC csrc nashfast/include)

# The only file that knows of OpenMP, so that turning it on or off compiles nothing else again.
add_library(parallel OBJECT csrc/core/parallel.cpp)
target_include_directories(parallel PRIVATE csrc)
target_link_libraries(parallel PUBLIC Threads::Threads)
if(NASHFAST_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(parallel PRIVATE OpenMP::OpenMP_CXX)
  endif()
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
  target_compile_definitions(kernels PRIVATE NASHFAST_X86)
  set_source_files_properties(csrc/simd/avx2.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS "$<IF:$<CXX_COMPILER_ID:MSVC>,/arch:AVX2,-mavx2;-mfma;-ffp-contract=fast>")
  set_source_files_properties(csrc/simd/avx512.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS
    "$<IF:$<CXX_COMPILER_ID:MSVC>,/arch:AVX512,-mavx512vl;-mavx512dq;-mfma;-ffp-contract=fast>")
endif()
if(NOT MSVC)
  set_source_files_properties(csrc/simd/neon.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS -ffp-contract=fast)
  set_source_files_properties(csrc/simd/eight_lanes.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS "-O1;-Wno-psabi")
endif()

# The bindings are slow to compile, and of them only the reading of arrays is hot.
list(FILTER binding_sources EXCLUDE REGEX "/arrays.cpp$")
add_library(bindings OBJECT ${binding_sources})
target_link_libraries(bindings PRIVATE kernels pybind11::module Python::Module)
if(NOT MSVC)
  target_compile_options(bindings PRIVATE $<IF:$<BOOL:${NASHFAST_SANITIZE}>,-O0,-O1>)
endif()

pybind11_add_module(_core csrc/bindings/arrays.cpp)
target_link_libraries(_core PRIVATE bindings kernels parallel)

if(NASHFAST_BATCH)
  set_target_properties(bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_precompile_headers(kernels PRIVATE
    <algorithm> <cmath> <functional> <memory> <numeric> <optional> <stdexcept> <string> <vector>)
endif()

# nashfast/_checkout.py compares this with the sources of a checkout that borrows the extension.
file(GLOB_RECURSE stamped RELATIVE ${PROJECT_SOURCE_DIR} csrc/*.cpp csrc/*.hpp)
set(stamp "")
foreach(source IN LISTS stamped)
  file(SHA256 ${PROJECT_SOURCE_DIR}/${source} digest)
  string(APPEND stamp "${digest}\n")
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/_build_stamp.txt "${stamp}")

install(TARGETS _core DESTINATION nashfast)
install(FILES ${PROJECT_BINARY_DIR}/_build_stamp.txt DESTINATION nashfast)
