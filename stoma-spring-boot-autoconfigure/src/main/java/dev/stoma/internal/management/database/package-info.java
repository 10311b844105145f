/**
 * The database of stored routes, consumers, plans and quota counts. It needs HikariCP,
 * Flyway and a driver.
 */
@NullMarked
package dev.stoma.internal.management.database;

import org.jspecify.annotations.NullMarked;
