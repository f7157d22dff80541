#!/usr/bin/env python3
"""Fails if a C++ file includes from a folder below its own in LAYERS, or sees Python too early."""

import re
import sys
from pathlib import Path

# A folder uses only itself and those before it. Folders on one line do not use each other.
LAYERS = [
    ["core"],
    ["simd"],
    ["linalg"],
    ["games"],
    ["loss"],
    ["sampling"],
    ["continuation"],
    ["solvers"],
    ["enumeration", "correlated", "io"],
    ["bindings"],
]
DEPTH = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}
FORBIDDEN = {
    r"#include <(pybind11/|Python\.h)": ("bindings", "only the bindings see Python"),
    r"#include <\w+(intrin|neon)\.h>|\bkLanes\b": ("simd", "only simd/ knows the vector width"),
    r"module_?::import\(|PyImport_": (None, "Python passes in what C++ needs"),
}


def faults(folder, text):
    if folder not in DEPTH:
        yield f"{folder}/ has no place in LAYERS, in .ci/includes.py"
        return
    for used in re.findall(r'#include "([^/"]+)/', text):
        if used != folder and DEPTH.get(used, len(LAYERS)) >= DEPTH[folder]:
            yield f"{folder}/ must not include from {used}/"
    for pattern, (home, reason) in FORBIDDEN.items():
        if folder != home and (found := re.search(pattern, text)):
            yield f"{found[0]}: {reason}"


sources = Path(__file__).resolve().parents[1] / "csrc"
found = [
    f"{path.relative_to(sources.parent)}: {fault}"
    for path in sorted(sources.rglob("*.?pp"))
    for fault in faults(path.relative_to(sources).parts[0], path.read_text(encoding="utf-8"))
]
print("\n".join(found) or "Every include points the right way")
sys.exit(bool(found))
