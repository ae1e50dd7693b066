/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/ecall/bench/continuity.h>
#include <math.h>
#include <string.h>

#define RATE_HZ 48000
#define LENGTH (6 * RATE_HZ)
#define LATENCY 12345
#define ROOM (LENGTH + RATE_HZ)

/* Bursts of low-pass noise, with a pause of a second in the middle. */
static float *
new_stimulus (guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  float *samples = g_new0 (float, LENGTH);
  for (int i = RATE_HZ / 2; i < LENGTH - RATE_HZ / 2; i++) {
    gboolean pauses = i > 2.5 * RATE_HZ && i < 3.5 * RATE_HZ;
    samples[i] = 0.9f * samples[i - 1] + (pauses ? 0 : (float) g_rand_double_range (random, -1, 1));
  }
  return samples;
}

/* Through an inverting loudspeaker with a high-pass, whose phase is far from linear, into a
 * microphone with noise. From the pause on the sound is @slip samples later. */
static EcallCapture *
hear (const float *stimulus, int slip, double drift)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  EcallCapture *capture = g_new0 (EcallCapture, 1);
  float *heard = capture->memory[0] = g_new0 (float, ROOM);
  float low = 0;
  for (int i = 0; i < ROOM; i++) {
    long at = lround ((i - LATENCY - (i > LATENCY + 3 * RATE_HZ ? slip : 0)) * (1 + drift));
    float sample = at >= 0 && at < LENGTH ? stimulus[at] : 0;
    low += 0.03f * (sample - low);
    heard[i] = low - sample + (float) g_rand_double_range (random, -0.01, 0.01);
  }
  capture->channels[0] = (DspSignal){ heard, ROOM, RATE_HZ };
  return capture;
}

/* In the simulator's rig, channel 0 is the mouth and the MRP. */
static void
align (EcallCapture *capture, const float *stimulus)
{
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file ("sim", NULL);
  EcallPlayback playback = { .channels = { { stimulus, LENGTH, RATE_HZ } }, .length = LENGTH };
  ecall_capture_align (capture, rig, &playback);
}

static void
test_whole_capture_is_cut (void)
{
  g_autofree float *stimulus = new_stimulus (1);
  g_autoptr (EcallCapture) capture = hear (stimulus, 0, 0);
  align (capture, stimulus);
  g_assert_null (capture->fault);
  g_assert_cmpint (capture->channels[0].samples - capture->memory[0], ==, LATENCY);
  g_assert_cmpuint (capture->channels[0].length, ==, LENGTH);
}

static void
test_slight_drift_is_no_slip (void)
{
  g_autofree float *stimulus = new_stimulus (1);
  g_autoptr (EcallCapture) capture = hear (stimulus, 0, 100e-6);
  align (capture, stimulus);
  g_assert_cmpstr (capture->fault, ==, NULL);
}

static void
test_slip_in_a_pause (void)
{
  static const int slips[] = { 64, -64, 1024, 10560 };
  g_autofree float *stimulus = new_stimulus (1);
  for (gsize i = 0; i < G_N_ELEMENTS (slips); i++) {
    g_autoptr (EcallCapture) capture = hear (stimulus, slips[i], 0);
    align (capture, stimulus);
    g_assert_nonnull (capture->fault);
    g_assert_nonnull (strstr (capture->fault, "mrp has lost step"));
  }
}

static void
test_hole_in_a_pause (void)
{
  g_autofree float *stimulus = new_stimulus (1);
  g_autoptr (EcallCapture) capture = hear (stimulus, 0, 0);
  memset (capture->memory[0] + LATENCY + 3 * RATE_HZ, 0, 128 * sizeof (float));
  align (capture, stimulus);
  g_assert_nonnull (strstr (capture->fault, "a hole at 3.0 s"));
}

static void
test_ramp_is_not_found_a_burst_late (void)
{
  const gsize period = RATE_HZ * 7 / 10, length = 21 * period, room = length + RATE_HZ * 3 / 2;
  g_autofree float *burst = new_stimulus (1);
  g_autoptr (EcallCapture) capture = g_new0 (EcallCapture, 1);
  float *heard = capture->memory[0] = g_new0 (float, room);
  for (gsize number = 0; number < 20; number++) {
    for (gsize i = 0; i < RATE_HZ / 4; i++)
      heard[LATENCY + number * period + i] = burst[RATE_HZ + i] * powf (10, (float) number / 20);
  }
  /* Channel 1 is the downlink and its loopback. */
  capture->channels[1] = (DspSignal){ heard, room, RATE_HZ };

  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file ("sim", NULL);
  EcallPlayback playback = { .channels[1] = { heard + LATENCY, length, RATE_HZ },
    .length = length };
  ecall_capture_align (capture, rig, &playback);
  g_assert_cmpstr (capture->fault, ==, NULL);
  g_assert_cmpint (capture->channels[1].samples - heard, ==, LATENCY);
}

static void
test_other_signal (void)
{
  g_autofree float *stimulus = new_stimulus (1);
  g_autofree float *other = new_stimulus (2);
  g_autoptr (EcallCapture) capture = hear (other, 0, 0);
  align (capture, stimulus);
  g_assert_nonnull (strstr (capture->fault, "The stimulus is not on mrp"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/continuity/whole-capture-is-cut", test_whole_capture_is_cut);
  g_test_add_func ("/continuity/slight-drift-is-no-slip", test_slight_drift_is_no_slip);
  g_test_add_func ("/continuity/slip-in-a-pause", test_slip_in_a_pause);
  g_test_add_func ("/continuity/hole-in-a-pause", test_hole_in_a_pause);
  g_test_add_func (
      "/continuity/ramp-is-not-found-a-burst-late", test_ramp_is_not_found_a_burst_late);
  g_test_add_func ("/continuity/other-signal", test_other_signal);
  return g_test_run ();
}
