/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The [hooks] of a rig: the lab's own programs, which a run calls in place of a person. */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/util/keyfile.h>

#define ECALL_HOOKS_SECTION "hooks"

typedef enum {
  ECALL_HOOK_BEFORE_TEST,
  ECALL_HOOK_AFTER_TEST,
  ECALL_HOOK_SET_SEAT,
  ECALL_HOOK_SET_VOLUME,
  ECALL_HOOK_SET_ECHO_PATH,
  ECALL_HOOK_REDIAL,
  ECALL_N_HOOKS,
} EcallHook;

/* All zero is a rig without hooks. */
typedef struct {
  GStrv commands[ECALL_N_HOOKS]; /* NULL where the rig has none */
  char *folder; /* the rig's, in which they run */
  double timeout_s;
} EcallHooks;

void ecall_hooks_clear (EcallHooks *hooks);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EcallHooks, ecall_hooks_clear)

/* Checks the section's keys and syntax. It looks for no program, so a rig opens on any computer. */
gboolean ecall_hooks_check (const EcallKeyFile *rig, GError **error);

/* The same, and finds each program: beside the rig, or else on the PATH. */
gboolean ecall_hooks_load (const EcallKeyFile *rig, EcallHooks *hooks, GError **error);

/* Runs the hook, if the rig has it, with these NAME=VALUE @variables, and waits for it. The error
 * of one that fails or hangs holds the end of what it printed. */
gboolean ecall_hooks_run (const EcallHooks *hooks, EcallHook hook, GStrv variables,
    GCancellable *cancellable, GError **error);
