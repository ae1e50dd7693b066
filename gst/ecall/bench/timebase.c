/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timebase.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

/* The delay tests play within this time, so drift has little part in their figures. */
#define OPENING_S 3
#define MAX_STEP_US 5000
#define MAX_DRIFT_PPM 500

/* A sink's position tells nothing while its buffer fills. */
#define STEADY_FROM_US 200000
#define STEADY_TO_US 700000

#define UNKNOWN G_MAXINT64

struct EcallTimeBase {
  guint rate_hz;
  GArray *origins_us; /* for each second of the capture, by its earliest buffer */
};

EcallTimeBase *
ecall_time_base_new (guint rate_hz)
{
  const EcallTimeBase base = { rate_hz, g_array_new (FALSE, FALSE, sizeof (gint64)) };

  return g_memdup2 (&base, sizeof base);
}

void
ecall_time_base_free (EcallTimeBase *base)
{
  g_array_unref (base->origins_us);
  g_free (base);
}

void
ecall_time_base_note (EcallTimeBase *base, gsize frames, gint64 now_us)
{
  const gint64 unknown = UNKNOWN;
  const gsize second = frames / base->rate_hz;

  while (base->origins_us->len <= second)
    g_array_append_val (base->origins_us, unknown);

  gint64 *origin_us = &g_array_index (base->origins_us, gint64, second);
  *origin_us = MIN (*origin_us, now_us - (gint64) frames * G_USEC_PER_SEC / base->rate_hz);
}

gint64
ecall_time_base_get_origin_us (const EcallTimeBase *base)
{
  gint64 origin_us = UNKNOWN;

  for (guint i = 0; i < base->origins_us->len && (i < OPENING_S || origin_us == UNKNOWN); i++)
    origin_us = MIN (origin_us, g_array_index (base->origins_us, gint64, i));
  return origin_us;
}

/* The last second is left out, since it may have had only one buffer. */
char *
ecall_time_base_find_slip (const EcallTimeBase *base)
{
  const gint64 origin_us = ecall_time_base_get_origin_us (base);
  gint64 last_us = origin_us;

  for (guint second = 0; second + 1 < base->origins_us->len; second++) {
    const gint64 now_us = g_array_index (base->origins_us, gint64, second);

    if (now_us == UNKNOWN)
      continue;
    if (ABS (now_us - last_us) > MAX_STEP_US)
      return g_strdup_printf ("At %u s the sound card slipped by %s ms against the call's clock. "
                              "Relieve the computer, or use longer buffers.",
          second, ecall_fixed (fabs ((double) (now_us - last_us)) / 1000, 1).text);
    if (ABS (now_us - origin_us) > MAX_STEP_US + MAX_DRIFT_PPM * (gint64) second)
      return g_strdup_printf ("The sound card's clock is more than %d ppm from the computer's. "
                              "Check its rate and its clock source.",
          MAX_DRIFT_PPM);
    last_us = now_us;
  }
  GST_DEBUG ("in %u s the card fell %" G_GINT64_FORMAT " us behind the call's clock",
      base->origins_us->len, last_us - origin_us);
  return NULL;
}

/* A sink that keeps to no clock gives as its position what it has handed on, and that sounds a
 * buffer later. */
static void
find_lead (const GValue *item, gpointer lead_us)
{
  GObject *sink = g_value_get_object (item);
  GObjectClass *class = G_OBJECT_GET_CLASS (sink);
  g_auto (GValue) buffer_us = G_VALUE_INIT;
  gboolean syncs = TRUE;

  if (g_object_class_find_property (class, "sync") &&
      g_object_class_find_property (class, "buffer-time"))
    g_object_get (sink, "sync", &syncs, NULL);
  if (syncs)
    return;
  g_object_get_property (sink, "buffer-time", g_value_init (&buffer_us, G_TYPE_INT64));
  *(gint64 *) lead_us = g_value_get_int64 (&buffer_us);
}

gboolean
ecall_playback_find_origin (GstElement *pipeline, gint64 *origin_us)
{
  g_autoptr (GstIterator) sinks = gst_bin_iterate_sinks (GST_BIN (pipeline));
  gint64 position, lead_us = 0;

  gst_iterator_foreach (sinks, find_lead, &lead_us);
  if (!gst_element_query_position (pipeline, GST_FORMAT_TIME, &position))
    return FALSE;

  const gint64 sounded_us = position / (gint64) GST_USECOND - lead_us;
  const gint64 guess_us = g_get_monotonic_time () - sounded_us;
  if (sounded_us >= STEADY_FROM_US && (*origin_us == 0 || guess_us < *origin_us))
    *origin_us = guess_us;
  return sounded_us >= STEADY_TO_US;
}
