/**
 * Consumers, their plans, and the counts of their quotas.
 */
@NullMarked
package dev.stoma.internal.consumers;

import org.jspecify.annotations.NullMarked;
