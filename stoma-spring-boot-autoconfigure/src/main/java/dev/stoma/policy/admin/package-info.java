/**
 * The admin API and its console.
 */
@NullMarked
package dev.stoma.policy.admin;

import org.jspecify.annotations.NullMarked;
