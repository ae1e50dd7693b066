/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A modem as a program for --ivs-command and --psap-command of gst-ecall. To test your own, put
 * your calls in place of the inband_ ones.
 *
 * The program is started once for each call, and the environment says what to do. It answers every
 * frame on standard input (160 samples, 16 bits, low byte first) with one on standard output, until
 * the input ends. What it hears goes to descriptor 3, a line each, before that frame's answer. */
#include <inband/modem.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *events;
static int16_t frame[INBAND_FRAME_SAMPLES];

static bool
read_frame (void)
{
  return fread (frame, sizeof frame, 1, stdin) == 1;
}

static void
write_frame (void)
{
  fflush (events);
  fwrite (frame, sizeof frame, 1, stdout);
  fflush (stdout);
}

static void
be_ivs (const InbandSettings *settings, const char *msd_hex)
{
  uint8_t msd[INBAND_PAYLOAD_BYTES] = { 0 };

  for (size_t i = 0; i < sizeof msd && 2 * i + 1 < strlen (msd_hex); i++)
    msd[i] = (uint8_t) strtol ((char[]){ msd_hex[2 * i], msd_hex[2 * i + 1], 0 }, NULL, 16);

  InbandIvs *ivs = inband_ivs_new (settings, NULL, msd);
  while (ivs && read_frame ()) {
    inband_ivs_process (ivs, frame, frame);
    for (InbandEvent event; inband_ivs_next_event (ivs, &event);)
      if (event.kind == INBAND_EVENT_START && event.accepted)
        fprintf (events, "start\n");
    if (inband_ivs_hlack (ivs) != INBAND_NO_HLACK)
      fprintf (events, "hlack %d\n", inband_ivs_hlack (ivs));
    write_frame ();
  }
  inband_ivs_free (ivs);
}

static void
be_psap (const InbandSettings *settings)
{
  InbandPsap *psap = inband_psap_new (settings, NULL);

  while (psap && read_frame ()) {
    inband_psap_process (psap, frame, frame);
    for (InbandEvent event; inband_psap_next_event (psap, &event);) {
      if (event.kind != INBAND_EVENT_MSD)
        continue;
      fprintf (events, "msd ");
      for (size_t i = 0; i < sizeof event.msd; i++)
        fprintf (events, "%02x", event.msd[i]);
      fprintf (events, "\n");
    }
    write_frame ();
  }
  inband_psap_free (psap);
}

int
main (void)
{
  const char *role = getenv ("ECALL_ROLE"), *mode = getenv ("ECALL_MODE");
  const char *msd = getenv ("ECALL_MSD"), *hlack = getenv ("ECALL_HLACK");
  const char *acks = getenv ("ECALL_ACKS");
  InbandSettings settings = inband_settings_default ();

  events = fdopen (3, "w");
  if (!events || !role || !mode) {
    fprintf (
        stderr, "Give this program to gst-ecall campaign as --ivs-command or --psap-command.\n");
    return 2;
  }
  settings.push = strcmp (mode, "push") == 0;
  settings.hlack = hlack ? atoi (hlack) : INBAND_NO_HLACK;
  settings.acks_before_hlack = acks ? atoi (acks) : 0;
  if (strcmp (role, "ivs") == 0)
    be_ivs (&settings, msd ? msd : "");
  else
    be_psap (&settings);
  return 0;
}
