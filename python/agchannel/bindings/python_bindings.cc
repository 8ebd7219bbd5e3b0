// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/basic_block.h>

#include <vector>

namespace {

std::vector<void (*)(py::module&)>& bindings()
{
    static std::vector<void (*)(py::module&)> all;
    return all;
}

} // namespace

binding::binding(void (*bind)(py::module&)) { bindings().push_back(bind); }

PYBIND11_MODULE(agchannel_python, m)
{
    py::module::import("gnuradio.gr"); // registers the blocks' base classes
    m.def("_holders",
          [](gr::basic_block& block) { return block.weak_from_this().use_count(); });
    for (const auto bind : bindings()) {
        bind(m);
    }
}
