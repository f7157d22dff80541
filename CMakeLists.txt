cmake_minimum_required(VERSION 3.18...3.31)
project(nashfast LANGUAGES CXX)

option(NASHFAST_OPENMP "Thread the kernels with OpenMP, where the compiler has it" ON)
option(NASHFAST_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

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
  add_compile_options(/utf-8 /bigobj)
  add_compile_definitions(NOMINMAX)
else()
  add_compile_options(-Wall -Wextra -Wno-sign-compare -fno-math-errno)
endif()
if(NASHFAST_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS csrc/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS csrc/bindings/*.cpp)
list(REMOVE_ITEM kernel_sources ${binding_sources})

# The kernels are a target of their own, so that no Python header is on their path.
add_library(kernels OBJECT ${kernel_sources})
target_include_directories(kernels PUBLIC csrc nashfast/include)
target_link_libraries(kernels PUBLIC Threads::Threads)

if(NASHFAST_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(kernels PUBLIC OpenMP::OpenMP_CXX)
  endif()
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
  target_compile_definitions(kernels PRIVATE NASHFAST_HAS_AVX2)
  set_source_files_properties(csrc/simd/avx2.cpp PROPERTIES COMPILE_OPTIONS
    "$<IF:$<CXX_COMPILER_ID:MSVC>,/arch:AVX2,-mavx2;-mfma>")
endif()

pybind11_add_module(_core ${binding_sources})
target_link_libraries(_core PRIVATE kernels)
if(NOT MSVC AND NOT NASHFAST_SANITIZE)
  # The bindings take most of the time to compile, and only the reading of arrays is hot.
  list(FILTER binding_sources EXCLUDE REGEX "/arrays.cpp$")
  set_source_files_properties(${binding_sources} PROPERTIES COMPILE_OPTIONS -O1)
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
