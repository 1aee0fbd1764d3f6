/** A store and an audit log in a database: SQLite for one machine, PostgreSQL for many. */
@NullMarked
package dev.postern.jdbc;

import org.jspecify.annotations.NullMarked;
