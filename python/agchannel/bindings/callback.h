// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <atomic>
#include <thread>

/*!
 * A Python object that C++ threads call, and may be the last to hold.
 *
 * A thread that takes the GIL after the interpreter has begun to end is killed on the
 * spot. So close() waits for the calls under way, and later ones throw.
 */
class callback
{
public:
    struct closed : std::runtime_error {
        closed() : std::runtime_error("Python is ending") {}
    };

    explicit callback(py::object target)
        : d_target(new py::object(std::move(target)), [](py::object* held) {
              try {
                  const entry inside;
                  delete held;
              } catch (const closed&) {
              }
          })
    {
    }

    //! Returns use(target), run with the GIL.
    template <typename Use>
    auto operator()(const Use& use) const
    {
        const entry inside;
        return use(*d_target);
    }

    //! For atexit; call it without the GIL.
    static void close()
    {
        s_closer = std::this_thread::get_id();
        while (s_inside > 0) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

    //! A forked child has none of its parent's threads.
    static void forked() { s_inside = 0; }

private:
    struct count {
        count()
        {
            ++s_inside;
            if (const auto closer = s_closer.load();
                closer != std::thread::id() &&
                (closer != std::this_thread::get_id() || !Py_IsInitialized())) {
                --s_inside;
                throw closed();
            }
        }
        ~count() { --s_inside; }
    };
    struct entry {
        count counted;
        py::gil_scoped_acquire gil;
    };

    static inline std::atomic<int> s_inside{ 0 };
    static inline std::atomic<std::thread::id> s_closer{ std::thread::id() };
    std::shared_ptr<py::object> d_target;
};
