package locatrie;

import java.util.Collections;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.connector.catalog.SupportsRead;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableCapability;
import org.apache.spark.sql.connector.catalog.TableProvider;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.connector.read.Scan;
import org.apache.spark.sql.connector.read.ScanBuilder;
import org.apache.spark.sql.connector.read.SupportsPushDownFilters;
import org.apache.spark.sql.connector.read.SupportsPushDownRequiredColumns;
import org.apache.spark.sql.execution.datasources.v2.python.PythonDataSourceV2;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;

/**
 * Gives each scan of a DataFrame a Python data source of its own.
 *
 * <p>Spark keeps one planned read for all scans of a Python data source, and pushing filters down
 * replaces it. So after {@code df.filter(a).count()}, a plain {@code df.count()} would count the
 * filtered rows, and both sides of a union would get the filter of one. A source that is made for one
 * scan cannot be shared, and can also be told which columns the scan needs.
 *
 * <p>The driver compiles this file with Janino, the compiler that comes with Spark, which knows
 * neither lambdas nor generics. No executor needs it.
 */
public final class Scans implements TableProvider {
    /** The option with the name under which the Python data source is registered. */
    private static final String SOURCE = "source";

    /** Loads with this provider, which Spark looks up in the thread's class loader. */
    public Dataset load(DataFrameReader reader, String source) {
        Thread thread = Thread.currentThread();
        ClassLoader before = thread.getContextClassLoader();
        thread.setContextClassLoader(Scans.class.getClassLoader());
        try {
            return reader.format(Scans.class.getName()).option(SOURCE, source).load();
        } finally {
            thread.setContextClassLoader(before);
        }
    }

    public boolean supportsExternalMetadata() {
        return true;
    }

    public StructType inferSchema(CaseInsensitiveStringMap options) {
        throw new UnsupportedOperationException("the reader must be given a schema");
    }

    public Table getTable(StructType schema, Transform[] partitioning, Map properties) {
        return new Files(schema);
    }

    public static final class Files implements SupportsRead {
        private final StructType schema;

        public Files(StructType schema) {
            this.schema = schema;
        }

        public String name() {
            return "locatrie";
        }

        public StructType schema() {
            return schema;
        }

        public Set capabilities() {
            return Collections.singleton(TableCapability.BATCH_READ);
        }

        public ScanBuilder newScanBuilder(CaseInsensitiveStringMap options) {
            return new Builder(schema, options);
        }
    }

    public static final class Builder
            implements SupportsPushDownFilters, SupportsPushDownRequiredColumns {
        private final CaseInsensitiveStringMap options;
        private StructType schema;
        private Filter[] filters = new Filter[0];

        public Builder(StructType schema, CaseInsensitiveStringMap options) {
            this.schema = schema;
            this.options = options;
        }

        /** Python is asked only once the columns are known, so Spark keeps every filter too. */
        public Filter[] pushFilters(Filter[] filters) {
            this.filters = filters;
            return filters;
        }

        public Filter[] pushedFilters() {
            return filters;
        }

        /** Keeps whole columns, even where Spark needs only some fields of a struct. */
        public void pruneColumns(StructType required) {
            String[] names = required.fieldNames();
            StructType kept = new StructType();
            for (int at = 0; at < names.length; at++) {
                kept = kept.add(schema.fields()[schema.fieldIndex(names[at])]);
            }
            schema = kept;
        }

        public Scan build() {
            PythonDataSourceV2 source = new PythonDataSourceV2();
            source.setShortName(options.get(SOURCE));
            Table table = source.getTable(schema, new Transform[0], options);
            ScanBuilder builder = ((SupportsRead) table).newScanBuilder(options);
            if (filters.length > 0) {
                ((SupportsPushDownFilters) builder).pushFilters(filters);
            }
            return builder.build();
        }
    }
}
