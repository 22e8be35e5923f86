# SPDX-License-Identifier: CC0-1.0

# Outside this tree: g++ -std=c++20 capture.cpp $(pkg-config --cflags --libs parcam)
executable('capture', 'capture.cpp',
           dependencies : libcamera_project.get_variable('libcamera_public').as_system(),
           override_options : ['optimization=1'])
