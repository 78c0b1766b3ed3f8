import { connect, type Connection } from "driver";

export class Database {
  private connection: Connection | undefined;

  get isConnected(): boolean {
    return this.connection !== undefined;
  }

  async query(sql: string): Promise<unknown[]> {
    if (!this.connection) {
      this.connection = await connect();
    }
    return this.connection.query(sql);
  }
}
