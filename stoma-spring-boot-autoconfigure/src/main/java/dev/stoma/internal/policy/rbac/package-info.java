/**
 * {@code rbac} answers 401 if there is no identity, and 403 unless its roles, permissions
 * and condition all hold.
 */
@NullMarked
package dev.stoma.internal.policy.rbac;

import org.jspecify.annotations.NullMarked;
