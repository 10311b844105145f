/**
 * What the {@code admin-api} policy, the compiler and the API behind them tell each
 * other.
 */
@NullMarked
package dev.stoma.internal.admin;

import org.jspecify.annotations.NullMarked;
