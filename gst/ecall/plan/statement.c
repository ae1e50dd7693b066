/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "statement.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/report/cover.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/report-private.h>
#include <gst/ecall/rig/accuracy.h>
#include <gst/ecall/rig/rigfile.h>

#define NOISE_SIGNAL "noise-"

void
ecall_state_equipment (GstEcallReport *report, GstEcallRig *rig)
{
  const GPtrArray *sections = ecall_rig_get_file (rig)->keys->sections;

  for (guint i = 0; i < sections->len; i++) {
    const EcallKeySection *section = sections->pdata[i];

    if (!g_str_has_prefix (section->name, ECALL_EQUIPMENT_PREFIX))
      continue;
    GstStructure *instrument = gst_structure_new_empty ("equipment");
    ecall_field_set_text (instrument, "name", section->name + strlen (ECALL_EQUIPMENT_PREFIX));
    for (guint k = 0; k < section->entries->len; k++) {
      const EcallKeyEntry *entry = section->entries->pdata[k];

      ecall_field_set_text (instrument, entry->key, *entry->value ? entry->value : NULL);
    }
    ecall_field_append (report->fields, "equipment", instrument);
  }
}

/* "A3", or NULL where only the lab knows what was played. */
static char *
name_noise (const EcallAcquisition *acquisition, const EcallRecord *record)
{
  g_autofree char *signal =
      ecall_fragment_get (acquisition->stimuli[GST_ECALL_ROLE_NOISE], "signal");

  if (!record || !signal || !g_str_has_prefix (signal, NOISE_SIGNAL "a"))
    return NULL;
  return g_ascii_strup (signal + strlen (NOISE_SIGNAL), -1);
}

/* A test of the lab alone, such as the room's noise, needs no unit and no call. */
static gboolean
tests_the_unit (const GPtrArray *results)
{
  return results && results->len > 0 && !ecall_tests_the_lab (results->pdata[0]);
}

void
ecall_state_conditions (GstEcallReport *report, const EcallSchedule *schedule,
    GPtrArray *const *results, const EcallRecord *const *records)
{
  g_autoptr (GString) noises = g_string_new (NULL);
  gboolean knows_noises = TRUE, has_stand_in = FALSE;
  EcallAsked asked = 0;

  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallAcquisition *acquisition = ((EcallItem *) schedule->items->pdata[i])->acquisition;

    if (!acquisition || !tests_the_unit (results[i]))
      continue;
    asked |= ECALL_ASKED_ALWAYS |
        (acquisition->arrangement.is_moving ? ECALL_ASKED_WITH_MOVING_PATH : 0);
    if (!acquisition->stimuli[GST_ECALL_ROLE_NOISE])
      continue;

    const EcallRecord *record = records[acquisition->index];
    g_autofree char *noise = name_noise (acquisition, record);
    asked |= ECALL_ASKED_WITH_NOISE;
    knows_noises &= noise != NULL;
    has_stand_in |= record && record->stand_in;
    if (noise && !strstr (noises->str, noise))
      g_string_append_printf (noises, "%s%s", noises->len ? ", " : "", noise);
  }
  ecall_cover_ask (report->fields, asked);
  if (noises->len == 0 || !knows_noises ||
      *ecall_cover_get_note (report->fields, ECALL_NOTE_NOISE_TYPE))
    return;
  g_string_append (
      noises, has_stand_in ? " of P.1140 7.2; see the deviation for stand-ins" : " of P.1140 7.2");
  gst_ecall_report_set_note (report, ECALL_NOTE_NOISE_TYPE, noises->str);
}
