/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/ecall/bench/timebase.h>
#include <string.h>

#define RATE_HZ 48000
#define ORIGIN_US 123456789

/* A minute of buffers of 10 ms, which come up to 8 ms late. At 30 s the card loses @lost_ms. */
static EcallTimeBase *
capture (double slow_ppm, int lost_ms)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  EcallTimeBase *base = ecall_time_base_new (RATE_HZ);

  for (int i = 1; i <= 6000; i++)
    ecall_time_base_note (base, (gsize) i * RATE_HZ / 100,
        ORIGIN_US + (gint64) (i * (10000 + slow_ppm / 100)) + (i >= 3000 ? 1000 * lost_ms : 0) +
            g_rand_int_range (random, 0, 8000));
  return base;
}

static void
test_jitter_leaves_the_origin (void)
{
  g_autoptr (EcallTimeBase) base = capture (0, 0);

  g_assert_cmpint (ecall_time_base_get_origin_us (base) - ORIGIN_US, >=, 0);
  g_assert_cmpint (ecall_time_base_get_origin_us (base) - ORIGIN_US, <, 200);
  g_assert_null (ecall_time_base_find_slip (base));
}

static void
test_ordinary_drift_is_no_slip (void)
{
  for (int ppm = -200; ppm <= 200; ppm += 400) {
    g_autoptr (EcallTimeBase) base = capture (ppm, 0);

    g_assert_cmpint (ABS (ecall_time_base_get_origin_us (base) - ORIGIN_US), <, 700);
    g_assert_null (ecall_time_base_find_slip (base));
  }
}

static void
test_slip_either_way (void)
{
  for (int lost_ms = -10; lost_ms <= 10; lost_ms += 20) {
    g_autoptr (EcallTimeBase) base = capture (0, lost_ms);
    g_autofree char *fault = ecall_time_base_find_slip (base);

    g_assert_nonnull (strstr (fault, "At 30 s the sound card slipped"));
  }
}

static void
test_wrong_rate (void)
{
  g_autoptr (EcallTimeBase) base = capture (1000, 0);
  g_autofree char *fault = ecall_time_base_find_slip (base);

  g_assert_nonnull (strstr (fault, "more than 500 ppm"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/timebase/jitter-leaves-the-origin", test_jitter_leaves_the_origin);
  g_test_add_func ("/timebase/ordinary-drift-is-no-slip", test_ordinary_drift_is_no_slip);
  g_test_add_func ("/timebase/slip-either-way", test_slip_either_way);
  g_test_add_func ("/timebase/wrong-rate", test_wrong_rate);
  return g_test_run ();
}
