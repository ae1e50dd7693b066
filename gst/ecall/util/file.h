/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading and replacing users' files. Errors are in GST_ECALL_ERROR and name the file. */
#pragma once

#include <gst/ecall/prelude.h>

/* The whole of a file or pipe, or NULL if it holds more than max_bytes. */
GBytes *ecall_file_read (const char *path, gsize max_bytes, GError **error);

/* Replaces a file in one step: after a full disk or a kill, the old content is intact. A symbolic
 * link is followed and the file keeps its permissions. A size of -1 means a C string. */
gboolean ecall_file_write (const char *path, const void *data, gssize size, GError **error);

/* The same for content too large for memory. `fill` writes to the descriptor, for instance with
 * ecall_write_all(); both return 0 or an errno. */
typedef int (*EcallFill) (int fd, gconstpointer data);
gboolean ecall_file_write_with (
    const char *path, EcallFill fill, gconstpointer data, GError **error);
int ecall_write_all (int fd, const char *data, gsize size);

/* Whether ecall_file_write() could succeed now. Changes nothing. */
gboolean ecall_file_check_writable (const char *path, GError **error);

/* Whether two paths lead to one file or folder. */
gboolean ecall_file_is_same (const char *path, const char *other);

/* Creates a folder and its parents, and checks that files can be written in it. */
gboolean ecall_folder_prepare (const char *path, GError **error);

/* Keeps other threads and processes that take the same lock out of a read-change-write cycle.
 * The file need not exist. The lock ends with the process, however that ends. */
typedef struct EcallFileLock EcallFileLock;

EcallFileLock *ecall_file_lock (const char *path, GError **error);

/* Claims an output folder for a whole run, or fails at once with "Another @activity is writing to
 * @folder". The lock is on @entry, a file or folder in it that exists and is never replaced. */
EcallFileLock *ecall_folder_lock (
    const char *folder, const char *entry, const char *activity, GError **error);

void ecall_file_unlock (EcallFileLock *lock);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallFileLock, ecall_file_unlock)

/* The SHA-256 of a file of any size, in lower-case hexadecimal. */
char *ecall_file_sha256 (const char *path, GError **error);

/* Keeps what is about to be replaced: moves those of @names that exist in @folder, files or
 * folders, to a new FOLDER/superseded/N. *@kept is set to "superseded/N", or to NULL if there was
 * nothing to keep. A name may have folders in it. */
gboolean ecall_folder_supersede (
    const char *folder, const char *const *names, char **kept, GError **error);
