/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Programs that the user names, which must not outlive their call. */
#pragma once

#include <glib.h>
#include <signal.h>

#define ECALL_CHILD_SPAWN_FLAGS \
  (G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CLOEXEC_PIPES)

/* Splits @command as a shell would, expands nothing, and checks that the program exists. */
char **ecall_child_split_command (const char *command, const char *option, GError **error);

/* The GSpawnChildSetupFunc. A process group of its own keeps Ctrl-C from the program, and lets us
 * end whatever it starts. */
void ecall_child_prepare (gpointer unused);

/* Waits up to @limit_ms for the program to end. It is not reaped, so its number stays ours. */
gboolean ecall_child_has_ended (GPid pid, int limit_ms, siginfo_t *info);

/* Gives the program @grace_ms to end, then kills its group and reaps it. */
void ecall_child_end (GPid pid, int grace_ms);
