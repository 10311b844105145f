/**
 * The gateway's routes and state as plain values, for Actuator's endpoint and the admin
 * API alike.
 */
@NullMarked
package dev.stoma.internal.management.views;

import org.jspecify.annotations.NullMarked;
