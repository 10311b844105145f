/**
 * Clients' connections, from the PROXY header to the drain at shutdown. Not API.
 * {@link dev.stoma.internal.server.GatewayServer} gives each one a
 * {@link dev.stoma.internal.server.ClientConnection}, which keeps its deadlines. All of a
 * connection's state is used on its event loop.
 */
@NullMarked
package dev.stoma.internal.server;

import org.jspecify.annotations.NullMarked;
