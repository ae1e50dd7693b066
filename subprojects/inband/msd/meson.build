# SPDX-License-Identifier: LGPL-2.1-or-later
inband_sources += files('decode.c', 'encode.c', 'era.c', 'fields.c', 'oid.c', 'per.c')
inband_tests += {'msd': files('test-msd.c')}
