/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One example of a listening test: an uplink, as the operator's headset gives it. */
#pragma once

#include <gst/dsp/samples.h>
#include <gst/ecall/prelude.h>

#define ECALL_MAX_EXAMPLES 100
#define ECALL_EXAMPLE_RATE_HZ 16000

typedef struct {
  char *name; /* such as "example-1", which tells a listener nothing */
  char *source; /* the recording, for people */
  char *sha256; /* of that */
  char *scene; /* what can be heard in it */
  double uplink_dbm0;
  double listening_dba; /* dB SPL(A) at the ear */
  /* What the run that it comes from says against it; the texts may be NULL. */
  gboolean is_simulated;
  char *stand_in;
  char *withheld;
  DspSignal heard; /* in pascals; it has no samples if it was read from a key */
} EcallExample;

/* The silent call of a run's folder. @scene may be NULL. */
EcallExample *ecall_example_from_run (const char *folder, const char *scene, GError **error);

/* A whole sound file. @channel is -1 for the only one. */
EcallExample *ecall_example_from_file (
    const char *path, int channel, double scale_db, const char *scene, GError **error);

void ecall_example_free (EcallExample *example);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallExample, ecall_example_free)

static inline GPtrArray *
ecall_examples_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) ecall_example_free);
}
