// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

//! A static instance adds its function to those that fill the module.
struct binding {
    explicit binding(void (*bind)(py::module&));
};
