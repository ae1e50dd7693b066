# SPDX-License-Identifier: LGPL-2.1-or-later
inband_sources += files(
  'acquirer.c', 'correlator.c', 'decoder.c', 'demodulator.c', 'detector.c', 'equaliser.c',
  'event.c', 'feedback.c', 'ivs.c', 'monitor.c', 'psap.c', 'receiver.c', 'refiner.c',
  'tables.c', 'transmit.c', 'trellis.c', 'weights.c', 'wire.c')
inband_tests += {'modem': files('test-modem.c'), 'wrong-msd': files('test-wrong-msd.c')}
