/**
 * What is stored, as this gateway serves it: following the database, and checking changes
 * before they reach it.
 */
@NullMarked
package dev.stoma.internal.management.state;

import org.jspecify.annotations.NullMarked;
