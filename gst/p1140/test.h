/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A test of P.1140: what it needs, and the function that turns samples into a result. */
#pragma once

#include "figures.h"
#include "memo.h"
#include "result.h"

#include <gst/dsp/curve.h>
#include <gst/dsp/samples.h>

/* Where a channel is picked up. */
typedef enum {
  P1140_POINT_NONE,
  P1140_POINT_DOWNLINK,
  P1140_POINT_UPLINK,
  P1140_POINT_MRP,
  P1140_POINT_LEFT_EAR,
  P1140_POINT_RIGHT_EAR,
  P1140_POINT_INBOARD_EAR,
  P1140_POINT_CABIN,
  P1140_POINT_LOUDSPEAKER,
  P1140_POINT_ANY_MICROPHONE, /* whichever hears the loudspeaker best */
} P1140Point;

static inline gboolean
p1140_point_is_electrical (P1140Point point)
{
  return point == P1140_POINT_DOWNLINK || point == P1140_POINT_UPLINK;
}

#define P1140_MAX_MICROPHONES 8

static inline gboolean
p1140_point_is_ear (P1140Point point)
{
  return point == P1140_POINT_LEFT_EAR || point == P1140_POINT_RIGHT_EAR ||
      point == P1140_POINT_INBOARD_EAR;
}

/* What a channel is to a test. */
typedef enum {
  P1140_REFERENCE,
  P1140_MEASURED,
  P1140_RIGHT_EAR,
  /* Evidence that the test took place; a recording may lack either. */
  P1140_OTHER_TALKER, /* what is put into the direction that the reference does not feed */
  P1140_OTHER_OUTPUT, /* the unit's output that is not the measured one */
  P1140_SECOND_MICROPHONE, /* of a sound field; the others follow */
  P1140_N_SLOTS = P1140_SECOND_MICROPHONE + P1140_MAX_MICROPHONES - 1
} P1140Slot;

/* The slot of a sound field's microphone, from 0. */
static inline P1140Slot
p1140_microphone_slot (guint microphone)
{
  return microphone ? P1140_SECOND_MICROPHONE + microphone - 1 : P1140_MEASURED;
}

/* The slots that figures are taken from. */
#define P1140_N_MEASURING_SLOTS P1140_OTHER_TALKER

typedef struct {
  DspSignal signal;
  P1140Memo *memo; /* NULL if the recording lacks the channel */
  const char *name; /* for messages, such as "measured-channel 1" */
  double scale_db; /* dBPa or dBV of a signal with RMS 1 */
  gboolean calibrated;
  double bandwidth_hz; /* less than half the rate if it was resampled */
  gboolean separate; /* from a file of its own, not on the recording's clock */
  gboolean heard_before; /* it was not silent before the window */
  gboolean equalisation_known;
  DspCurve equalisation; /* the response to take off */
} P1140Channel;

/* All channels have the same rate. */
typedef struct {
  P1140Channel channels[P1140_N_SLOTS];
  gboolean probe_arrived; /* then the channels end before it */
} P1140Recording;

typedef enum {
  P1140_POSITION_UNSPECIFIED,
  P1140_POSITION_DRIVER,
  P1140_POSITION_CO_DRIVER,
  P1140_POSITION_REAR_LEFT,
  P1140_POSITION_REAR_RIGHT,
} P1140Position;

typedef enum {
  P1140_CSS_LEVEL_NEARER,
  P1140_CSS_LEVEL_LOUD,
  P1140_CSS_LEVEL_SOFT,
} P1140CssLevel;

/* Each is a property of the meters whose tests use it, and is explained there. */
typedef struct {
  P1140Band band;
  double level_offset_db;
  gboolean assume_alive;
  gboolean expect_probe;
  gboolean strict_conditions;
  P1140CssLevel css_level;
  double system_delay_ms;
  double access_delay_ms;
  double min_delay_ms;
  double max_delay_ms;
  P1140Position position;
  double reference_offset_db;
  double from_s;
  double to_s;
  gboolean annex_b;
  guint microphones;
  double fixed_delay_ms;
  gboolean free_field;
} P1140Settings;

typedef struct P1140Test P1140Test;

typedef struct {
  const P1140Test *test;
  P1140Settings settings;
  P1140Recording recording;
  P1140Recording baseline; /* with no channels if there is none */
  P1140Channel further_originals[P1140_MAX_MICROPHONES - 1]; /* of a sound field */
  double start_s; /* of the window, in the stream */
  gboolean live;
} P1140Input;

typedef enum {
  P1140_REFERENCE_OPTIONAL = 1 << 0, /* it may be missing or silent */
  P1140_USES_BASELINE = 1 << 1,
  P1140_BASELINE_UNSTIMULATED = 1 << 2, /* the baseline's reference is silent */
  P1140_MAY_MUTE = 1 << 3, /* the measured channel may be silent, if it was heard before */
  P1140_LOUD_STIMULUS = 1 << 4, /* the stimulus may have been limited to fit G.711 */
  P1140_PROBE_ON_REFERENCE = 1 << 5, /* a probe may close the test, from the reference's talker */
  P1140_PROBE_ON_OTHER = 1 << 6, /* or from the other talker */
  P1140_LEVEL_BINDS = 1 << 7, /* a wrong stimulus level withholds the pass, even of a lone meter */
} P1140Flags;

struct P1140Test {
  const char *name;
  const char *title;
  const char *clause; /* the narrowband one */
  P1140Point points[P1140_N_SLOTS];
  P1140Flags flags;
  /* Called with channels that are finite and not clipped, and that end before any probe. */
  void (*analyse) (const P1140Input *input, P1140Result *result);
};

/* Whether @recording, which is one of @input's, is sound. Leaves it without its probe. */
gboolean p1140_check_recording (
    const P1140Input *input, P1140Recording *recording, P1140Result *result);

/* Judges the recording, and if it is sound, the unit. */
P1140Result *p1140_run (const P1140Input *whole);

/* The test's clause in @band. Release it with g_free(). */
char *p1140_test_clause (const P1140Test *test, P1140Band band);

extern const P1140Test p1140_test_send_delay, p1140_test_receive_delay, p1140_test_round_trip;
extern const P1140Test p1140_test_slr, p1140_test_rlr, p1140_test_rlr_in_noise;
extern const P1140Test p1140_test_send_mask, p1140_test_receive_mask, p1140_test_sound_field;
extern const P1140Test p1140_test_send_noise, p1140_test_receive_noise, p1140_test_room_noise;
extern const P1140Test p1140_test_tcl, p1140_test_stability_css, p1140_test_stability_speech;
extern const P1140Test p1140_test_moving_path, p1140_test_activation, p1140_test_silent_call;
extern const P1140Test p1140_test_send_double_talk, p1140_test_receive_double_talk;
extern const P1140Test p1140_test_double_talk_echo;
extern const P1140Test p1140_test_send_intelligibility, p1140_test_send_intelligibility_in_noise;
extern const P1140Test p1140_test_receive_intelligibility;
extern const P1140Test p1140_test_receive_intelligibility_in_noise;
