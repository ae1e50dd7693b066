/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "layout.h"

#define STEREO_MASK 0x3

/* The count in @structure that is nearest to @wanted, from above if there is one. */
static int
nearest_channels (const GstStructure *structure, int wanted)
{
  g_autoptr (GstStructure) copy = gst_structure_copy (structure);
  int channels = wanted;

  gst_structure_fixate_field_nearest_int (copy, "channels", wanted);
  gst_structure_get_int (copy, "channels", &channels);
  return channels;
}

static gboolean
is_better (int channels, int best, int wanted)
{
  return best < wanted ? channels > best : channels >= wanted && channels < best;
}

static guint64
default_mask (int channels, LayoutWish wish)
{
  if (__builtin_popcountll (wish.mask) == channels)
    return wish.mask;
  if (channels == 2)
    return STEREO_MASK;
  return wish.wants_positions ? gst_audio_channel_get_fallback_mask (channels) : 0;
}

GstCaps *
layout_choose_channels (GstCaps *offered, LayoutWish wish)
{
  /* A list of counts becomes a structure for each. */
  g_autoptr (GstCaps) all = gst_caps_normalize (gst_caps_copy (offered));
  GstCaps *chosen = gst_caps_new_empty ();
  int best = 0;

  for (guint i = 0; i < gst_caps_get_size (all); i++) {
    const int channels = nearest_channels (gst_caps_get_structure (all, i), wish.channels);
    best = is_better (channels, best, wish.channels) ? channels : best;
  }
  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    g_autoptr (GstCaps) one = gst_caps_copy_nth (offered, i);
    g_autoptr (GstCaps) count =
        gst_caps_new_simple ("audio/x-raw", "channels", G_TYPE_INT, best, NULL);
    GstCaps *fitting = gst_caps_intersect (one, count);

    if (best > 1 && !gst_structure_has_field (gst_caps_get_structure (one, 0), "channel-mask"))
      gst_caps_set_simple (
          fitting, "channel-mask", GST_TYPE_BITMASK, default_mask (best, wish), NULL);
    gst_caps_append (chosen, fitting);
  }
  return chosen;
}

static GstCaps *
with_format (GstCaps *offered, const char *format)
{
  g_autoptr (GstCaps) wanted =
      gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING, format, NULL);

  return gst_caps_can_intersect (offered, wanted)
      ? gst_caps_intersect_full (offered, wanted, GST_CAPS_INTERSECT_FIRST)
      : NULL;
}

GstCaps *
layout_choose_format (GstCaps *offered, GstCaps *liked)
{
  const char *first = gst_caps_get_size (liked) > 0
      ? gst_structure_get_string (gst_caps_get_structure (liked, 0), "format")
      : NULL;
  const char *const formats[] = { first, GST_AUDIO_NE (F32), "S32LE", "S32BE", "S24_32LE",
    "S24_32BE", "S24LE", "S24BE", GST_AUDIO_NE (F64), GST_AUDIO_NE (S16) };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    GstCaps *chosen = formats[i] ? with_format (offered, formats[i]) : NULL;
    if (chosen)
      return chosen;
  }
  return gst_caps_ref (offered);
}

GstCaps *
layout_keep (GstCaps *caps, const char *const *fields)
{
  GstCaps *kept = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *structure = gst_structure_new_empty ("audio/x-raw");

    for (const char *const *field = fields; *field; field++) {
      const GValue *value = gst_structure_get_value (gst_caps_get_structure (caps, i), *field);
      if (value)
        gst_structure_set_value (structure, *field, value);
    }
    kept = gst_caps_merge_structure (kept, structure);
  }
  return kept;
}

gboolean
layout_read (GstCaps *caps, GstAudioInfo *info)
{
  g_autoptr (GstCaps) plain = gst_caps_copy (caps);

  gst_caps_set_simple (plain, "channel-mask", GST_TYPE_BITMASK, G_GUINT64_CONSTANT (0), NULL);
  return gst_audio_info_from_caps (info, plain);
}
