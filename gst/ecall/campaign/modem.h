/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One end of one call: our own modem, or a program that trades frames over pipes. */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/call/setup.h>
#include <gst/ecall/report/report.h>
#include <gst/ecall/tables/tables.h>
#include <inband/modem.h>

/* CALL_ROLE_IVS and CALL_ROLE_PSAP; a monitor is no end of a call. */
#define MODEM_ENDS (CALL_ROLE_PSAP + 1)

typedef struct {
  char **commands[MODEM_ENDS]; /* the words of a program; NULL for our own modem */
  EcallTables *tables;
  gboolean reference_timing; /* our PSAP decodes no earlier than the reference receiver */
  double timeout_s; /* how long a program may take over one frame */
} ModemChoice;

typedef struct {
  gboolean push;
  const guint8 *msd; /* what the IVS sends */
  int hlack; /* what the PSAP confirms with */
  guint acks; /* how many ACKs it sends before that */
} ModemTask;

/* What a modem reported during one frame. */
typedef struct {
  gboolean anything, start, burst, has_msd;
  int hlack; /* the value accepted, or INBAND_NO_HLACK */
  guint8 msd[INBAND_PAYLOAD_BYTES];
} ModemHeard;

typedef struct Modem Modem;
struct Modem {
  gboolean (*process) (Modem *modem, gint16 *frame, ModemHeard *heard, GError **error);
  void (*close) (Modem *modem);
};

/* The property that sets ModemChoice.timeout_s. */
GParamSpec *modem_timeout_spec (void);

/* Splits the commands, which may be NULL, checks that their programs exist, and loads the tables:
 * those of @tables_path, else the imported ones, else the stand-ins. */
ModemChoice *modem_choice_new (
    char *const commands[MODEM_ENDS], const char *tables_path, double timeout_s, GError **error);
void modem_choice_free (ModemChoice *choice);

/* @name is "earliest", which NULL stands for, or "reference". */
gboolean modem_choice_set_receiver (ModemChoice *choice, const char *name, GError **error);

/* Whether a program is at either end. */
gboolean modem_choice_has_program (const ModemChoice *choice);

/* Whether our own modem is at either end, with the stand-in tables. */
gboolean modem_choice_uses_stand_ins (const ModemChoice *choice);

/* Names both ends among the settings of @report. */
void modem_choice_describe (const ModemChoice *choice, GstEcallReport *report);

/* A checksum that changes with this library, the tables, the commands and the files they name. */
char *modem_choice_checksum (const ModemChoice *choice);

/* "IVS" or "PSAP". */
const char *modem_role_name (CallRole role);

Modem *modem_open (const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error);
void modem_close (Modem *modem);

/* Replaces the frame heard with the frame to send. Fails if a program hangs, dies or breaks the
 * protocol. */
gboolean modem_process (Modem *modem, gint16 *frame, ModemHeard *heard, GError **error);

gboolean modem_frame_has_sound (const gint16 *frame);

/* The two kinds, for modem_open(). */
Modem *own_modem_open (
    const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error);
Modem *pipe_modem_open (
    const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ModemChoice, modem_choice_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Modem, modem_close)
