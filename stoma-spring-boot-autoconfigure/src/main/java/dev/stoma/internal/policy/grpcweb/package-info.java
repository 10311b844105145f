/**
 * The working parts of {@code grpc-web}.
 */
@NullMarked
package dev.stoma.internal.policy.grpcweb;

import org.jspecify.annotations.NullMarked;
