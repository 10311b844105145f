/**
 * The working parts of {@code secure-headers}.
 */
@NullMarked
package dev.stoma.internal.policy.secureheaders;

import org.jspecify.annotations.NullMarked;
