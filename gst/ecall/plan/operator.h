/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whoever tends the bench in a run: the rig's hooks, and for all else a person at the prompts. One
 * thread uses it at a time. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/plan/archive.h>
#include <gst/ecall/util/work.h>

typedef struct EcallOperator EcallOperator;

/* Fails if a hook's program is missing. */
EcallOperator *ecall_operator_new (const EcallSchedule *schedule, EcallArchive *archive,
    EcallWork *work, GCancellable *cancellable, GError **error);
void ecall_operator_free (EcallOperator *self);

/* Whether the tests must come one after another. */
gboolean ecall_operator_is_needed (const EcallOperator *self);

/* The rig's SIP call, from the first arrangement on; else NULL. */
EcallLine *ecall_operator_get_line (const EcallOperator *self);

/* Has the rig's SIP call set up, and the acquisition's seat, volume and echo path set. Notes in
 * @record if a person skipped that, or nobody confirmed it. */
gboolean ecall_operator_arrange (
    EcallOperator *self, const EcallAcquisition *acquisition, EcallRecord *record, GError **error);

/* The hooks around one attempt at a recording. */
gboolean ecall_operator_begin_test (
    EcallOperator *self, const EcallAcquisition *acquisition, int attempt, GError **error);
gboolean ecall_operator_end_test (EcallOperator *self, const EcallAcquisition *acquisition,
    int attempt, const char *verdict, GError **error);

/* Whether a new call is worth asking for. Unless it @is_surely_down, only a hook is asked. */
gboolean ecall_operator_can_redial (const EcallOperator *self, gboolean is_surely_down);

/* Has the call set up again. *@is_up is FALSE if nobody did. */
gboolean ecall_operator_redial (EcallOperator *self, const EcallAcquisition *acquisition,
    const char *reason, gboolean *is_up, GError **error);

/* Stops an echo path that a hook has left moving. */
gboolean ecall_operator_finish (EcallOperator *self, GError **error);
