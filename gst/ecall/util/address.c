/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "address.h"

#include <string.h>

GInetSocketAddress *
ecall_address_parse (const char *text)
{
  g_autofree char *copy = g_strstrip (g_strdup (text));
  char *colon = strrchr (copy, ':'), *name = copy;
  guint64 port;

  if (!colon || !g_ascii_string_to_unsigned (colon + 1, 10, 0, G_MAXUINT16, &port, NULL))
    return NULL;
  *colon = '\0';
  if (*name == '[' && colon[-1] == ']') {
    name++;
    colon[-1] = '\0';
  } else if (strchr (name, ':')) {
    return NULL;
  }
  return (GInetSocketAddress *) g_inet_socket_address_new_from_string (name, (guint) port);
}

char *
ecall_address_format (GInetSocketAddress *address)
{
  g_autofree char *host = g_inet_address_to_string (ecall_address_host (address));

  return g_strdup_printf (
      strchr (host, ':') ? "[%s]:%u" : "%s:%u", host, g_inet_socket_address_get_port (address));
}

gboolean
ecall_address_is_unicast (GInetAddress *host)
{
  return !g_inet_address_get_is_any (host) && !g_inet_address_get_is_multicast (host);
}

static GSocket *
new_udp_socket (GInetAddress *host, GError **error)
{
  return g_socket_new (
      g_inet_address_get_family (host), G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);
}

/* Connecting a UDP socket only looks the route up. */
GInetSocketAddress *
ecall_address_find_own (GInetSocketAddress *peer, GError **error)
{
  g_autoptr (GSocket) socket = new_udp_socket (ecall_address_host (peer), error);
  g_autoptr (GSocketAddress) own =
      socket && g_socket_connect (socket, G_SOCKET_ADDRESS (peer), NULL, error)
      ? g_socket_get_local_address (socket, error)
      : NULL;

  return own ? G_INET_SOCKET_ADDRESS (
                   g_inet_socket_address_new (ecall_address_host (G_INET_SOCKET_ADDRESS (own)), 0))
             : NULL;
}

GSocket *
ecall_address_bind_udp (GInetAddress *host, guint16 port, GError **error)
{
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new (host, port);
  g_autoptr (GSocket) socket = new_udp_socket (host, error);

  if (!socket || !g_socket_bind (socket, address, FALSE, error))
    return NULL;
  g_socket_set_blocking (socket, FALSE);
  return g_steal_pointer (&socket);
}
