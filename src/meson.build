# SPDX-License-Identifier: CC0-1.0

# In the order in which they may use each other.
subdir('base')
subdir('bus')
subdir('sensor')
subdir('capture')
subdir('image')
subdir('isp')
subdir('sim')
subdir('replay')
subdir('board')
subdir('trigger')
subdir('sequencing')
